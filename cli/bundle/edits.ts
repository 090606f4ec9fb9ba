export interface Range {
  start: number;
  end: number;
}

/** Puts `text` in place of a range of code. */
export interface Edit extends Range {
  text: string;
}

/** The edits must not overlap. Those at one place keep their order. */
export function applyEdits(code: string, edits: Edit[]): string {
  let result = "";
  let position = 0;
  for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start)) {
    result += code.slice(position, start) + text;
    position = end;
  }
  return result + code.slice(position);
}
