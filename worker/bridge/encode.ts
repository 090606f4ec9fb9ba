// Values from JavaScript to Rust. src/edge/wire.rs is the other end, and explains the format.

import { isProxy } from "node:util/types";
import { TooLarge } from "./errors.ts";
import { nativeId } from "./natives.ts";

const HOLE = "\0";
/** Deeper parts stay in JavaScript, which keeps the rest within the engine's nesting limit. */
const DEEPEST = 100;
/** Shared objects are written each time that they are met, so a small graph can be endless. */
const MOST_PARTS = 2_000_000;

/** An object literal: not an instance, an element, or one that serialises itself. */
export function isPlain(value: object): boolean {
  // It may throw at any name that it does not know.
  if (isProxy(value)) return false;
  const prototype = Object.getPrototypeOf(value);
  if (prototype === null) return !(HOLE in value);
  const { constructor: maker, toJSON } = value as { constructor?: unknown; toJSON?: unknown };
  // Data may have members of these two names. Preact marks its elements with no constructor.
  const isLiteral = prototype === Object.prototype && maker !== undefined;
  return isLiteral && typeof toJSON !== "function" && !(HOLE in value);
}

function partCounter(): () => void {
  let parts = 0;
  return () => {
    if (++parts > MOST_PARTS) throw new TooLarge(`the value has over ${MOST_PARTS} parts`);
  };
}

export function stringify(root: unknown): string | undefined {
  const count = partCounter();
  return JSON.stringify(root, (_, value) => {
    count();
    return value;
  });
}

export function encode(root: unknown): [json: string, holes: unknown[]] {
  const holes: unknown[] = [];
  const ancestors = new Set<unknown>();
  const count = partCounter();
  const hole = (value: unknown) => `{"\\u0000":${holes.push(value) - 1}}`;
  const write = (value: unknown): string => {
    count();
    if (value === null || ["string", "number", "boolean"].includes(typeof value))
      return JSON.stringify(value);
    if (
      typeof value !== "object" ||
      nativeId(value) ||
      ancestors.has(value) ||
      ancestors.size >= DEEPEST
    ) {
      return hole(value);
    }
    if (!Array.isArray(value) && !isPlain(value)) return hole(value);
    ancestors.add(value);
    const member = ([key, inner]: [string, unknown]) => `${JSON.stringify(key)}:${write(inner)}`;
    const text = Array.isArray(value)
      ? `[${Array.from(value, write)}]`
      : `{${Object.entries(value).map(member)}}`;
    ancestors.delete(value);
    return text;
  };
  return [write(root), holes];
}

/** The JSON of a value, if parsing it gives the site what deco's own cache would. */
export function freeze(root: unknown): string | undefined {
  try {
    return isProxy(root) ? undefined : losslessJson(root);
  } catch (error) {
    if (error instanceof TooLarge) throw error;
    // A cycle, a BigInt, or a proxy that refuses to be asked for `toJSON`.
    return undefined;
  }
}

function losslessJson(root: unknown): string | undefined {
  const count = partCounter();
  let isLossy = false;
  const json = JSON.stringify(root, function (this: Record<string, unknown>, key, value) {
    count();
    const isObject = typeof value === "object" && value !== null;
    isLossy ||= typeof value === "function" || nativeId(this[key]) !== 0;
    isLossy ||=
      isObject && (!(Array.isArray(value) || isPlain(value)) || Symbol.asyncIterator in value);
    return isLossy ? undefined : value;
  });
  return isLossy ? undefined : json;
}
