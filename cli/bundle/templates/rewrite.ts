// Puts calls of worker/site/templates in place of a module's trees of `jsx()` calls.

import type { Edit } from "../edits.ts";
import type { Template } from "./find.ts";

/**
 * Only the code between a template's values is replaced, so those are evaluated in the same order,
 * on the same lines, and can be edited too. `factory` is the code that names `templateElement`.
 */
export function rewriteTemplates(
  code: string,
  templates: Template[],
  factory: string,
): { declarations: string[]; edits: Edit[] } {
  const declarations: string[] = [];
  const edits: Edit[] = [];
  for (const [index, { start, end, shape, values, key }] of templates.entries()) {
    declarations.push(`function $$shape${index}() { return ${JSON.stringify(shape)}; }`);
    let position = start;
    let text = `${factory}($$shape${index},[`;
    const replaceUpTo = (next: number): void => {
      edits.push({ start: position, end: next, text: inPlaceOf(code.slice(position, next), text) });
    };
    for (const value of values) {
      replaceUpTo(value.start);
      [position, text] = [value.end, ","];
    }
    text += "]";
    if (key) {
      text += ",";
      replaceUpTo(key.start);
      [position, text] = [key.end, ""];
    }
    text += ")";
    replaceUpTo(end);
  }
  return { declarations, edits };
}

/** Keeps the line of what follows, and its column too unless `text` is too long for that. */
function inPlaceOf(old: string, text: string): string {
  const lines = old.split("\n");
  if (lines.length === 1) return text.padEnd(old.length);
  return text + "\n".repeat(lines.length - 1) + " ".repeat(lines.at(-1)?.length ?? 0);
}
