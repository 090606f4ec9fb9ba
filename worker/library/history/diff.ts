// What changed within a block. Unlike `differences`, it sees an item that was put into a list as
// one change, and not as a change to each item after it.

import { type Difference, isObject, resolveTypeOf } from "../json.ts";

/** Lists with more pairs of items than this are compared by place alone. */
const MOST_PAIRS = 1_000_000;

type Pair = [left: number | undefined, right: number | undefined];

/** A path counts items as the right side does, except for one that only the left has. */
export function changesWithin(left: unknown, right: unknown, path: string[] = []): Difference[] {
  if (Array.isArray(left) && Array.isArray(right)) {
    return pairUp(left, right).flatMap(([from, to]) => {
      const [before, after] = [left[from ?? -1], right[to ?? -1]];
      return changesWithin(before, after, [...path, String(to ?? from)]);
    });
  }
  if (isObject(left) && isObject(right)) {
    const [before, after] = [new Map(Object.entries(left)), new Map(Object.entries(right))];
    const keys = [...new Set([...after.keys(), ...before.keys()])];
    return keys.flatMap((key) => changesWithin(before.get(key), after.get(key), [...path, key]));
  }
  return left === right ? [] : [{ path: path.join("."), left, right }];
}

/** Keeps the order, and pairs as many equal items as it can, then items of the same type. */
function pairUp(left: unknown[], right: unknown[]): Pair[] {
  const [rows, columns] = [left.length, right.length];
  if (rows * columns > MOST_PAIRS) {
    return Array.from({ length: Math.max(rows, columns) }, (_, index) => [index, index]);
  }
  const texts = new Map<string, number>();
  const describe = (item: unknown): { content: number; type?: string } => {
    const text = JSON.stringify(item);
    if (!texts.has(text)) texts.set(text, texts.size);
    return { content: texts.get(text) as number, type: resolveTypeOf(item) };
  };
  const [from, to] = [left.map(describe), right.map(describe)];
  const worth = (row: number, column: number): number => {
    if (from[row]?.content === to[column]?.content) return rows + 1;
    return from[row]?.type === to[column]?.type ? 1 : -1;
  };

  const table = new Int32Array((rows + 1) * (columns + 1));
  const best = (row: number, column: number): number => table[row * (columns + 1) + column] ?? 0;
  const paired = (row: number, column: number): number =>
    worth(row, column) + best(row + 1, column + 1);
  for (let row = rows - 1; row >= 0; row--) {
    for (let column = columns - 1; column >= 0; column--) {
      const unpaired = Math.max(best(row + 1, column), best(row, column + 1));
      table[row * (columns + 1) + column] = Math.max(paired(row, column), unpaired);
    }
  }

  const pairs: Pair[] = [];
  for (let row = 0, column = 0; row < rows || column < columns; ) {
    const here = best(row, column);
    if (row < rows && column < columns && here === paired(row, column)) {
      pairs.push([row++, column++]);
    } else if (row < rows && here === best(row + 1, column)) pairs.push([row++, undefined]);
    else pairs.push([undefined, column++]);
  }
  return pairs;
}

/** Splits `text` around the words in which it differs from `other`. */
export function splitAtChange(text: string, other: string): [string, string, string] {
  const [own, others] = [wordsOf(text), wordsOf(other)];
  const most = Math.min(own.length, others.length);
  let [start, end] = [0, 0];
  while (start < most && own[start] === others[start]) start++;
  while (end < most - start && own.at(-1 - end) === others.at(-1 - end)) end++;
  const stop = own.length - end;
  return [own.slice(0, start).join(""), own.slice(start, stop).join(""), own.slice(stop).join("")];
}

function wordsOf(text: string): string[] {
  return text.match(/[\p{L}\p{M}\p{N}]+|./gsu) ?? [];
}
