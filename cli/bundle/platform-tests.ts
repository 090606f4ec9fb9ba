// Sites are written for Deno 1, whose server has `window`, and for Deno 2 and Node, where
// `typeof window` tells a browser from a server. The Worker has `window`, and those tests are made
// to ask for `document`. That is still right in a function that is sent to the browser as text.

import type * as ast from "acorn";
import { simple } from "acorn-walk";

export const BROWSER_TEST = "typeof globalThis.document";

export const WINDOW_TEST = /\btypeof (globalThis\.)?window(?![\w$.[?])/g;

/** In a browser, `Deno` is a stand-in that these tests must not see. */
export const DENO_TEST = /\btypeof Deno(?![\w$.[?])/g;

/** Where compiled code makes one of these tests. */
export function findTests(
  test: RegExp,
  program: ast.Program,
  code: string,
): { start: number; end: number }[] {
  const lengths = new Map([...code.matchAll(test)].map((one) => [one.index, one[0].length]));
  const tests: { start: number; end: number }[] = [];
  if (lengths.size === 0) return tests;
  simple(program, {
    UnaryExpression({ start, end }) {
      if (lengths.get(start) === end - start) tests.push({ start, end });
    },
  });
  return tests;
}

/** For the files of npm packages, which are not parsed. */
export function withBrowserTests(code: string): string {
  return code.replace(WINDOW_TEST, BROWSER_TEST);
}
