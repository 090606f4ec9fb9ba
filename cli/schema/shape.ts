// A type with its names looked up and its parameters filled in.

import { createHash } from "node:crypto";
import type { Doc, Json, Primitive } from "./syntax.ts";

export interface Property {
  shape: Shape;
  optional: boolean;
  doc?: Doc;
}

export interface ObjectShape {
  kind: "object";
  properties: Map<string, Property>;
  rest?: Shape;
}

/** A declared or computed type. Its body is read on demand, so that types may be recursive. */
export interface NamedShape {
  kind: "named";
  id: string;
  /** Absent for a computed type, such as `Omit<A, "b">`. */
  name?: string;
  doc?: Doc;
  args: Shape[];
  body(): Promise<Shape>;
}

export interface FunctionShape {
  kind: "function";
  id: string;
  /** Absent if the function takes nothing; null if its parameter has no annotation. */
  props?: (() => Promise<Shape>) | null;
  defaults?: Record<string, Json>;
  returns(): Promise<Shape>;
  /** What a call with these type arguments gives. */
  returnsFor(args: Shape[]): Promise<Shape>;
}

export type Shape =
  | { kind: "unknown"; unreadable?: string }
  /** A `Date` or a `URL` is saved as text. Only a loader gives the instance. */
  | { kind: "primitive"; type: Primitive; instanceOf?: "Date" | "URL" }
  | { kind: "literal"; value: string | number | boolean }
  | { kind: "array"; items: Shape }
  | { kind: "tuple"; items: Shape[]; required: number }
  | { kind: "union"; members: Shape[] }
  /** Any block of one kind, such as `sections`. */
  | { kind: "block"; root: string }
  | ObjectShape
  | NamedShape
  | FunctionShape;

export const UNKNOWN: Shape = { kind: "unknown" };

export function unionOf(shapes: Shape[]): Shape {
  const flat = shapes.flatMap((shape) => (shape.kind === "union" ? shape.members : [shape]));
  const members = [...new Map(flat.map((shape) => [keyOf(shape), shape])).values()];
  return members.length === 1 && members[0] ? members[0] : { kind: "union", members };
}

export function isNullish(shape: Shape): boolean {
  return shape.kind === "primitive" && (shape.type === "null" || shape.type === "undefined");
}

/** The same text for the same type, wherever it is written. */
export function keyOf(shape: Shape): string {
  switch (shape.kind) {
    case "named":
    case "function":
      return shape.id;
    case "primitive":
      return shape.type;
    case "literal":
      return JSON.stringify(shape.value);
    case "block":
      return `#${shape.root}`;
    case "array":
      return `[${keyOf(shape.items)}]`;
    case "tuple":
      return `(${shape.items.map(keyOf).join()};${shape.required})`;
    case "union":
      return shape.members.map(keyOf).sort().join("|");
    case "object": {
      const members = [...shape.properties].map(([name, { shape, optional, doc }]) => [
        name,
        keyOf(shape),
        optional,
        doc,
      ]);
      return `{${digest(JSON.stringify([members, shape.rest && keyOf(shape.rest)]))}}`;
    }
    default:
      return shape.kind;
  }
}

export function digest(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 12);
}

/** Runs `read` once. A type that needs its own body to be read is unknown. */
export function once(read: () => Promise<Shape>): () => Promise<Shape> {
  let result: Shape | undefined;
  return async () => {
    if (!result) {
      result = UNKNOWN;
      result = await read();
    }
    return result;
  };
}

/** What a type may be, with names and unions opened. */
export async function alternativesOf(shape: Shape, seen = new Set<Shape>()): Promise<Shape[]> {
  if (shape.kind === "named") {
    if (seen.has(shape)) return [];
    return alternativesOf(await shape.body(), seen.add(shape));
  }
  if (shape.kind !== "union") return [shape];
  return (await inOrder(shape.members, (member) => alternativesOf(member, seen))).flat();
}

/** The type behind a chain of names. */
export async function open(shape: Shape): Promise<Shape> {
  const seen = new Set<Shape>();
  let current = shape;
  while (current.kind === "named") {
    if (seen.has(current)) return UNKNOWN;
    seen.add(current);
    current = await current.body();
  }
  return current;
}

/** Maps one item at a time: `once` takes a second reader of an unfinished body for a cycle. */
export async function inOrder<T, R>(
  items: Iterable<T>,
  map: (item: T) => Promise<R>,
): Promise<R[]> {
  const results: R[] = [];
  for (const item of items) results.push(await map(item));
  return results;
}
