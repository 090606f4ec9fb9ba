// Stand-ins for the engine's own values. Each is known by the number under which it was lent.

import { childSection } from "./draw.ts";
import { activeScope, type Scope } from "./scope.ts";
import type { Outcome } from "./wasm.ts";

const ids = new WeakMap<object, number>();
const errors = new WeakMap<object, unknown>();

const isObject = (value: unknown): value is object =>
  (typeof value === "object" && value !== null) || typeof value === "function";

export function nativeId(value: unknown): number {
  return (isObject(value) && ids.get(value)) || 0;
}

function standingFor<T extends object>(id: number, standIn: T): T {
  ids.set(standIn, id);
  return standIn;
}

/** A section as a prop. Its props cross only if the parent reads them. */
export function section(scope: Scope, id: number): object {
  const read = (part: "props" | "metadata") =>
    scope.enter((wasm) => wasm.readSection(scope.id, id, part));
  let props: unknown;
  let metadata: unknown;
  const standIn = {
    Component: childSection(id, () => props),
    get props() {
      props ??= read("props");
      return props;
    },
    set props(changed: unknown) {
      // From here on it is the site's own object, and is drawn with what it holds.
      ids.delete(standIn);
      Object.defineProperty(standIn, "props", { value: changed, enumerable: true, writable: true });
    },
    get metadata() {
      metadata ??= read("metadata");
      return metadata as { component: string } | undefined;
    },
  };
  // Its props can hold an app's state, so they are never serialised.
  const toJSON = () => ({ metadata: { component: standIn.metadata?.component } });
  return standingFor(id, Object.defineProperty(standIn, "toJSON", { value: toJSON }));
}

/** A deferred value, which has the name of its block or null; or a matcher or `ctx.next`. */
export function engineFunction(
  madeFor: Scope,
  id: number,
  name: string | null | undefined,
): object {
  const force = () => {
    // An app's state keeps these beyond the request that installed it.
    const { scope, position } = activeScope(madeFor);
    return scope.ask((wasm) => wasm.force(scope.id, position, id));
  };
  const marks = name === undefined ? {} : { _deferred: true, __resolveType: name ?? undefined };
  return standingFor(id, Object.assign(force, marks));
}

export function secret(id: number, value: string | null): object {
  return standingFor(id, { get: () => value });
}

/** A failed loader's value: null when serialised, and its error when read. */
export function failed(id: number, thrown: unknown): object {
  const error = standingFor(id, isObject(thrown) ? thrown : new Error(String(thrown)));
  const refuse = () => {
    throw error;
  };
  const harmless: Record<string | symbol, unknown> = { __proto__: null, toJSON: () => null };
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
