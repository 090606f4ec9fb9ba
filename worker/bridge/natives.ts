// The engine's own values, as site code holds them. Each is known by the number under which it was lent.

import type { Outcome } from "./wasm.ts";

const ids = new WeakMap<object, number>();
const errors = new WeakMap<object, unknown>();

const isObject = (value: unknown): value is object =>
  (typeof value === "object" && value !== null) || typeof value === "function";

export function nativeId(value: unknown): number {
  return (isObject(value) && ids.get(value)) || 0;
}

export function standingFor<T extends object>(id: number, standIn: T): T {
  ids.set(standIn, id);
  return standIn;
}

export function disown(standIn: object): void {
  ids.delete(standIn);
}

export function secret(id: number, value: string | null): object {
  return standingFor(id, { get: () => value });
}

/**
 * A failed loader's value: its error when read and, as on deco, null when serialised. One that was
 * stopped for spinning has no such precedent, and must not pass for an empty result.
 */
export function failed(id: number, thrown: unknown): object {
  const error = standingFor(id, isObject(thrown) ? thrown : new Error(String(thrown)));
  const refuse = () => {
    throw error;
  };
  const wasStopped = error instanceof Error && Reflect.get(error, "vitrineCode") === "timeout";
  const toJSON = wasStopped ? refuse : () => null;
  const harmless: Record<string | symbol, unknown> = { __proto__: null, toJSON };
  const get = (_: object, key: string | symbol) =>
    key === "then" ? undefined : (harmless[key] ?? refuse());
  const poisoned = new Proxy({}, { get, has: refuse, ownKeys: refuse });
  errors.set(poisoned, error);
  return standingFor(id, poisoned);
}

/** The error that reading a failed value throws. */
export function errorOf(value: unknown): unknown {
  return isObject(value) ? errors.get(value) : undefined;
}

export function unwrap(outcome: Outcome): unknown {
  if (!outcome) throw new Error("the request that this call belongs to has ended");
  if (!outcome[0]) throw errorOf(outcome[1]);
  return outcome[1];
}
