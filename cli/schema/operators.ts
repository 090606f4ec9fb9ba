// TypeScript's operators on types, and the global generics that are built from them.

import {
  alternativesOf,
  inOrder,
  isNullish,
  keyOf,
  type ObjectShape,
  open,
  type Property,
  type Shape,
  UNKNOWN,
  unionOf,
} from "./shape.ts";

type Operator = (first: Shape, second: Shape) => Promise<Shape>;

const STRING = { kind: "primitive", type: "string" } satisfies Shape;
const NUMBER: Shape = { kind: "primitive", type: "number" };
const MAX_INTERSECTION_CASES = 256;
const MAX_COMPARISON_DEPTH = 4;

const same = (shape: Shape): Shape => shape;
const listOf = (items: Shape): Shape => ({ kind: "array", items });

/** Global types that need not look inside their argument. */
export const WRAPPERS: Record<string, (argument: Shape) => Shape> = {
  Array: listOf,
  ReadonlyArray: listOf,
  Promise: same,
  PromiseLike: same,
  Awaited: same,
  Readonly: same,
  NoInfer: same,
  String: () => STRING,
  Lowercase: () => STRING,
  Uppercase: () => STRING,
  Capitalize: () => STRING,
  URL: () => ({ ...STRING, instanceOf: "URL" }),
  Date: () => ({ ...STRING, instanceOf: "Date" }),
  Number: () => NUMBER,
  Boolean: () => ({ kind: "primitive", type: "boolean" }),
  BlockInstance: blockOfKind,
};

/** deco's `BlockInstance<"site/sections/A.tsx">`. Any block of that kind is offered for it. */
function blockOfKind(key: Shape): Shape {
  const name = key.kind === "literal" ? String(key.value) : "";
  const root = /\/(sections|pages|matchers|handlers|workflows)\//.exec(name)?.[1];
  return root ? { kind: "block", root } : UNKNOWN;
}

export const UTILITIES: Record<string, Operator> = {
  Partial: (shape) => mapProperties(shape, (property) => ({ ...property, optional: true })),
  Required: (shape) => mapProperties(shape, (property) => ({ ...property, optional: false })),
  Pick: (shape, keys) => selectProperties(shape, keys, true),
  Omit: (shape, keys) => selectProperties(shape, keys, false),
  Extract: (shape, pattern) => selectAlternatives(shape, pattern, true),
  Exclude: (shape, pattern) => selectAlternatives(shape, pattern, false),
  NonNullable: withoutNull,
  ReturnType: resultOf,
  Record: async (keys, shape) => {
    const names = await literalNames(keys);
    if (!names) return { kind: "object", properties: new Map(), rest: shape };
    const properties = new Map(names.map((name) => [name, { shape, optional: false }]));
    return { kind: "object", properties };
  },
  Parameters: async (shape) => {
    const target = await open(shape);
    if (target.kind !== "function" || !target.props) return UNKNOWN;
    return { kind: "tuple", items: [await target.props()], required: 1 };
  },
};

async function resultOf(shape: Shape): Promise<Shape> {
  const target = await open(shape);
  return target.kind === "function" ? target.returns() : UNKNOWN;
}

export async function keysOf(shape: Shape): Promise<Shape> {
  const target = await open(shape);
  if (target.kind !== "object" || target.rest) return STRING;
  return unionOf([...target.properties.keys()].map((value) => ({ kind: "literal", value })));
}

/** `object[key]`. */
export async function indexInto(object: Shape, key: Shape): Promise<Shape> {
  const names = await literalNames(key);
  const found = (await alternativesOf(object)).flatMap((target): Shape[] => {
    if (isNullish(target)) return [];
    if (target.kind === "array") return [names?.[0] === "length" ? NUMBER : target.items];
    if (target.kind === "tuple") {
      return names?.map((name) => target.items[Number(name)] ?? UNKNOWN) ?? target.items;
    }
    if (target.kind !== "object") return [UNKNOWN];
    const other = target.rest ?? UNKNOWN;
    return names?.map((name) => target.properties.get(name)?.shape ?? other) ?? [other];
  });
  return found.length > 0 ? unionOf(found) : UNKNOWN;
}

/** Merges into one object for each case of the unions among `members`. Later properties win. */
export async function intersect(members: Shape[]): Promise<Shape> {
  let cases: Shape[] = [UNKNOWN];
  for (const member of members) {
    const options = await alternativesOf(member);
    if (cases.length * options.length > MAX_INTERSECTION_CASES) return UNKNOWN;
    if (options.length === 0) continue;
    cases = cases.flatMap((left) => options.map((right) => merge(left, right)));
  }
  return unionOf(cases);
}

function merge(left: Shape, right: Shape): Shape {
  if (left.kind === "unknown") return right;
  if (right.kind === "unknown") return left;
  if (left.kind === "object" && right.kind === "object") {
    const properties = new Map([...left.properties, ...right.properties]);
    return { kind: "object", properties, rest: right.rest ?? left.rest };
  }
  // A branded primitive, such as `string & { brand: "id" }`, is saved as the primitive.
  return left.kind === "object" || right.kind === "literal" ? right : left;
}

/** The names in a union of literals, or nothing if it has other members. */
export async function literalNames(keys: Shape): Promise<string[] | undefined> {
  const options = await alternativesOf(keys);
  const names = options.flatMap((each) => (each.kind === "literal" ? [String(each.value)] : []));
  return names.length === options.length ? names : undefined;
}

/** Whether `shape extends pattern`. */
export async function isAssignable(shape: Shape, pattern: Shape, depth = 0): Promise<boolean> {
  if (keyOf(shape) === keyOf(pattern) || depth > MAX_COMPARISON_DEPTH) return true;
  const targets = await alternativesOf(pattern);
  for (const option of await alternativesOf(shape)) {
    const matches = await inOrder(targets, (target) => fits(option, target, depth + 1));
    if (!matches.includes(true)) return false;
  }
  return true;
}

async function fits(shape: Shape, target: Shape, depth: number): Promise<boolean> {
  if (target.kind === "unknown") return true;
  if (shape.kind === "literal" && target.kind === "primitive") {
    return typeof shape.value === target.type;
  }
  if (shape.kind === "array" && target.kind === "array") {
    return isAssignable(shape.items, target.items, depth);
  }
  if (shape.kind !== "object" || target.kind !== "object") return keyOf(shape) === keyOf(target);
  for (const [name, wanted] of target.properties) {
    const given = shape.properties.get(name);
    if (given ? !(await isAssignable(given.shape, wanted.shape, depth)) : !wanted.optional) {
      return false;
    }
  }
  return true;
}

async function mapProperties(
  shape: Shape,
  map: (property: Property, name: string) => Property | undefined,
): Promise<Shape> {
  const mapObject = (object: ObjectShape): ObjectShape => {
    const properties = new Map<string, Property>();
    for (const [name, property] of object.properties) {
      const mapped = map(property, name);
      if (mapped) properties.set(name, mapped);
    }
    return { ...object, properties };
  };
  const options = await alternativesOf(shape);
  return unionOf(options.map((each) => (each.kind === "object" ? mapObject(each) : each)));
}

async function selectProperties(shape: Shape, keys: Shape, keep: boolean): Promise<Shape> {
  const names = await literalNames(keys);
  return mapProperties(shape, (property, name) => {
    if (!names) return { ...property, optional: true };
    return names.includes(name) === keep ? property : undefined;
  });
}

async function selectAlternatives(shape: Shape, pattern: Shape, keep: boolean): Promise<Shape> {
  const kept: Shape[] = [];
  for (const option of await alternativesOf(shape)) {
    const isKept = option.kind === "unknown" || (await isAssignable(option, pattern)) === keep;
    if (isKept) kept.push(option);
  }
  return unionOf(kept);
}

/** Keeps the names of the other members, since loaders are matched by name. */
async function withoutNull(shape: Shape): Promise<Shape> {
  const target = await open(shape);
  if (target.kind !== "union") return shape;
  return unionOf(target.members.filter((member) => !isNullish(member)));
}
