// Installs worker/site/async-cycles.ts, which says why it is needed.

import { readFile } from "node:fs/promises";
import { transform } from "esbuild";
import { applyEdits } from "./edits.ts";
import { siteModulePath } from "./supplied.ts";
import { findTokens } from "./tokens.ts";

const GUARD = "$$asyncCycles";

let banner: Promise<string> | undefined;

/** Code for the top of the bundle. */
export function cycleGuardBanner(): Promise<string> {
  banner ??= compileGuard();
  return banner;
}

async function compileGuard(): Promise<string> {
  const source = await readFile(siteModulePath("async-cycles.ts"), "utf8");
  const options = { loader: "ts", format: "iife", globalName: GUARD, minify: true } as const;
  return (await transform(source, options)).code;
}

/** Adds no line, so the source map holds. */
export function withCycleGuard(code: string): string {
  // esbuild's helpers come first, so little of the bundle is read.
  const helper = code.includes("__esm") && findTokens(code, ["__esm", "="]);
  const text = `__esm = ${GUARD}.withoutDeadlocks((body) => $$esm(body)), $$esm =`;
  return helper ? applyEdits(code, [{ ...helper, text }]) : code;
}
