// For code that is too long to parse whole, or that the parser does not know.

import { tokenizer } from "acorn";
import type { Range } from "./edits.ts";

/**
 * The first run of tokens with these texts, so never one in a string or a comment. Null stands for
 * any token. The code after it is not read.
 */
export function findTokens(code: string, texts: (string | null)[]): Range | undefined {
  const run: Range[] = [];
  const fits = ({ start, end }: Range, index: number): boolean =>
    texts[index] === null || texts[index] === code.slice(start, end);
  for (const token of tokenizer(code, { ecmaVersion: "latest", sourceType: "module" })) {
    if (run.push(token) > texts.length) run.shift();
    const [first = token] = run;
    if (run.length === texts.length && run.every(fits))
      return { start: first.start, end: token.end };
  }
  return undefined;
}
