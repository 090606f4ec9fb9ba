export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function asObject(value: unknown): JsonObject {
  return isObject(value) ? value : {};
}

/** The module or saved block that a value refers to, if it is a reference. */
export function resolveTypeOf(value: unknown): string | undefined {
  const { __resolveType } = asObject(value);
  return typeof __resolveType === "string" ? __resolveType : undefined;
}

export interface Difference {
  path: string;
  left: unknown;
  right: unknown;
}

/** The innermost places where two values differ. The order of keys does not count. */
export function differences(left: unknown, right: unknown, path: string[] = []): Difference[] {
  const areAlike =
    (isObject(left) && isObject(right)) || (Array.isArray(left) && Array.isArray(right));
  if (!areAlike) return left === right ? [] : [{ path: path.join("."), left, right }];
  const [ours, theirs] = [new Map(Object.entries(left)), new Map(Object.entries(right))];
  const keys = new Set([...ours.keys(), ...theirs.keys()]);
  return [...keys].flatMap((key) => differences(ours.get(key), theirs.get(key), [...path, key]));
}

export function isSame(left: unknown, right: unknown): boolean {
  return differences(left, right).length === 0;
}
