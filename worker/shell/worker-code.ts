// A pushed build, as the Worker Loader takes it.

import type { Env } from "../bridge/env.ts";
import type { Instance } from "../bridge/instance.ts";
import { orThrow } from "../bridge/outcome.ts";
import type { ShellContext } from "./env.ts";
import { openFile } from "./files.ts";

/** What `Shell::recipe` gives. */
interface Recipe {
  worker: string;
  engine: string;
  info: string;
  compatibility: { date: string; flags: string[] };
  /** The variables that stay with the shell. */
  withheld: string[];
}

function isData(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return typeof value !== "function";
  const isPlain = Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype;
  return isPlain && Object.values(value).every(isData);
}

/** Bindings cannot be passed on. */
export function variablesOf(env: Env): [string, unknown][] {
  return Object.entries(env).filter(([, value]) => isData(value));
}

export async function workerCode(
  engine: Instance,
  context: ShellContext,
  build: string,
): Promise<object> {
  const { env } = engine;
  const recipe: Recipe = JSON.parse(
    orThrow(await engine.run(context, (wasm) => wasm.codeRecipe(build))),
  );
  const [js, wasm] = await Promise.all([
    openFile(engine, context, recipe.worker).then((file) => file.text()),
    openFile(engine, context, recipe.engine).then((file) => file.arrayBuffer()),
  ]);
  const variables = variablesOf(env).filter(([name]) => !recipe.withheld.includes(name));
  const gateway = context.exports.Gateway({});
  return {
    compatibilityDate: recipe.compatibility.date,
    compatibilityFlags: recipe.compatibility.flags,
    mainModule: "worker.js",
    modules: {
      "worker.js": { js },
      "vitrine_bg.wasm": { wasm },
      "build.txt": { text: recipe.info },
    },
    env: { ...Object.fromEntries(variables), VITRINE_GATEWAY: gateway },
    // Plain workerd prints a Dynamic Worker's log itself.
    tails: env.VITRINE_RUNNER ? [] : [gateway],
  };
}
