// The way to reach a pushed build.

import site from "vitrine:site";
import type { Service, ShellContext, ShellEnv } from "./env.ts";
import { shellFor } from "./port.ts";
import { sha256 } from "./sha256.ts";
import { variablesOf, workerCode } from "./worker-code.ts";

/** The loader wants another name whenever a Worker's code or variables would differ. */
const suffixes = new WeakMap<ShellEnv, string>();
/** It may remember that a name's code could not be read. */
let failedLoads = 0;

export async function guestOf(
  env: ShellEnv,
  context: ShellContext,
  build: string,
  entrypoint: "Guest" | "GuestControl",
): Promise<Service> {
  if (env.VITRINE_RUNNER) return env.VITRINE_RUNNER.getByName(build);
  const name = `${build}-${suffixes.get(env) ?? (await suffixOf(env))}-${failedLoads}`;
  const worker = env.VITRINE_LOADER.get(name, () => {
    const code = workerCode(shellFor(env), context, build);
    // Other requests wait for it, even if this one's client leaves.
    context.waitUntil(code.catch(() => failedLoads++));
    return code;
  });
  return worker.getEntrypoint(entrypoint);
}

async function suffixOf(env: ShellEnv): Promise<string> {
  const identity = JSON.stringify([site.build.id, site.build.builtAt, variablesOf(env)]);
  const suffix = await sha256(new TextEncoder().encode(identity));
  suffixes.set(env, suffix);
  return suffix;
}
