// Values between JavaScript and Rust. src/edge/wire.rs is the other end, and explains the format.

import { isProxy } from "node:util/types";
import { TooLarge } from "./errors.ts";
import { engineFunction, failed, nativeId, secret, section } from "./natives.ts";
import type { Scope } from "./scope.ts";

enum HoleKind {
  Host,
  Section,
  Function,
  Secret,
  Failed,
  Position,
  Copy,
}

type Hole = [kind: HoleKind, ...path: (string | number)[]];

type Json = unknown[] | Record<string, unknown>;

const HOLE = "\0";
/** Deeper parts stay in JavaScript, which keeps the rest within the engine's nesting limit. */
const DEEPEST = 100;
/** Shared objects are written each time that they are met, so a small graph can be endless. */
const MOST_PARTS = 2_000_000;

function filling(scope: Scope, kind: HoleKind, thing: unknown): unknown {
  if (kind === HoleKind.Host || kind === HoleKind.Position) return thing;
  if (kind === HoleKind.Copy) return cloned(thing as Json);
  if (kind === HoleKind.Section) return section(scope, thing as number);
  const [id, detail] = thing as [number, string | null];
  if (kind === HoleKind.Function) return engineFunction(scope, id, detail);
  return kind === HoleKind.Secret ? secret(id, detail) : failed(id, detail);
}

/** Site code may change what it is given, so each use gets a copy. Strings are shared. */
function cloned(original: Json): Json {
  if (Array.isArray(original)) {
    return original.map((item) => (typeof item === "object" && item ? cloned(item as Json) : item));
  }
  const copy = { ...original };
  for (const key in copy) {
    const member = copy[key];
    if (typeof member === "object" && member) copy[key] = cloned(member as Json);
  }
  return copy;
}

let staged: unknown[] = [];

export function stage(thing: unknown): void {
  staged.push(thing);
}

/** `holes` is `,hole,hole…`, and a thing has been staged for each. */
export function decode(scope: Scope, json: string, holes: string): unknown {
  if (!holes) return JSON.parse(json);
  const parsed: unknown[] = JSON.parse(`[0${holes}]`);
  parsed[0] = JSON.parse(json);
  // Counted from the end, in case a trap left others behind.
  const things = staged.slice(1 - parsed.length);
  staged = [];
  for (const [index, thing] of things.entries()) {
    const hole = parsed[index + 1] as Hole;
    let parent = parsed as unknown as Record<string | number, unknown>;
    let key: string | number = 0;
    for (let step = 1; step < hole.length; step++) {
      parent = parent[key] as typeof parent;
      key = hole[step] as string | number;
    }
    parent[key] = filling(scope, hole[0], thing);
  }
  return parsed[0];
}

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
