// JSON that costs the most for its length. It is written as text, so that making it stays cheap.

import { MB, times } from "../harness/site.ts";

export interface Shape {
  name: string;
  /** Ten times this stays within what a caller may send. */
  size: number;
  json(size: number): string;
}

/** Names of one length, so that an input grows evenly. */
export function nameAt(index: number): string {
  return `k${index.toString(36).padStart(5, "0")}`;
}

export function listOf(count: number, item: string): string {
  return `[${`${item},`.repeat(count - 1)}${item}]`;
}

export function mapOf(count: number, value: string): string {
  return `{${times(count, (index) => `"${nameAt(index)}":${value}`).join(",")}}`;
}

export function namesOf(count: number): string {
  return JSON.stringify(times(count, nameAt));
}

export function blockOf(key: string, props: Record<string, string> = {}): string {
  const members = Object.entries(props).map(([name, json]) => `,"${name}":${json}`);
  return `{"__resolveType":"${key}"${members.join("")}}`;
}

const DEPTH = 100;
export const textOf = (length: number): string => `"${"x".repeat(length)}"`;

export const TINY: Shape = { name: "tiny", size: 10_000, json: (size) => listOf(size, "0") };
export const KEYS: Shape = { name: "keys", size: 4000, json: (size) => mapOf(size, "0") };
export const LONG: Shape = { name: "long", size: MB / 2, json: textOf };
/** As many values as are accepted, and text for the rest of the bytes. */
export const MIXED: Shape = {
  name: "mixed",
  size: MB / 4,
  json: (size) => `[${listOf(100_000, "0")},${textOf(size)}]`,
};

export const SHAPES: Shape[] = [
  TINY,
  KEYS,
  LONG,
  MIXED,
  { name: "objects", size: 2000, json: (size) => listOf(size, '{"a":""}') },
  {
    name: "deep",
    size: 40,
    json: (size) => listOf(size, "[".repeat(DEPTH) + "]".repeat(DEPTH)),
  },
  // One such character makes JavaScript hold the whole text in two bytes a character.
  { name: "wide-text", size: MB / 2, json: (size) => `"€${"x".repeat(size)}"` },
  { name: "surrogates", size: 50_000, json: (size) => `"${"\\ud83d".repeat(size)}"` },
];
