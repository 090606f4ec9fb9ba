// The files of npm packages, which are ES modules or CommonJS, and are parsed only if need be.

import { readFile } from "node:fs/promises";
import { type Program, parse } from "acorn";
import { applyEdits } from "./edits.ts";
import { BROWSER_ONLY, findTestsFor, mayTestFor } from "./platform-tests.ts";

/** By path. An installed package never changes. */
const forWorker = new Map<string, Promise<string | undefined>>();

export function isPackageScript(path: string): boolean {
  return /\.[cm]?js$/.test(path);
}

/** Undefined if it does not parse, which is esbuild's to report. */
export function parsePackageCode(code: string): Program | undefined {
  for (const sourceType of ["module", "commonjs"] as const) {
    try {
      return parse(code, { ecmaVersion: "latest", sourceType });
    } catch {
      // It may be of the other type.
    }
  }
  return undefined;
}

/** Undefined if the Worker can have the file as it is. */
export function packageCodeForWorker(path: string): Promise<string | undefined> {
  const code = forWorker.get(path) ?? readFile(path, "utf8").then(forTheWorker);
  forWorker.set(path, code);
  return code;
}

/** Guards must know whose code it is, and a package's own source map may have gaps or lead away. */
function forTheWorker(code: string): string | undefined {
  const unmapped = code.replace(/\n\/\/[#@] sourceMappingURL=\S*\s*$/, "");
  return withBrowserTests(unmapped) ?? (unmapped === code ? undefined : unmapped);
}

export function withBrowserTests(code: string): string | undefined {
  const program = mayTestFor("window", code) ? parsePackageCode(code) : undefined;
  const tests = program ? findTestsFor("window", program, code) : [];
  const edits = tests.map((range) => ({ ...range, text: BROWSER_ONLY }));
  return edits.length > 0 ? applyEdits(code, edits) : undefined;
}
