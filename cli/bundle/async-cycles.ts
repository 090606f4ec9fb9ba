// Installs worker/site/async-cycles.ts, which says why it is needed.

import { readFile } from "node:fs/promises";
import { transform } from "esbuild";
import { siteModulePath } from "./supplied.ts";

const GUARD = "$$asyncCycles";
const HELPER = /\b__esm ?= ?(?=\()/;

/** Code for the top of the bundle. */
export async function cycleGuardBanner(): Promise<string> {
  const source = await readFile(siteModulePath("async-cycles.ts"), "utf8");
  const options = { loader: "ts", format: "iife", globalName: GUARD, minify: true } as const;
  return (await transform(source, options)).code;
}

/** Adds no line, so the source map holds. */
export function withCycleGuard(code: string): string {
  const wrapped = `__esm = ${GUARD}.withoutDeadlocks((body) => $$esm(body)), $$esm = `;
  return code.replace(HELPER, () => wrapped);
}
