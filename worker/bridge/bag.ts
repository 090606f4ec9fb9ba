// `ctx.bag`. A cached loader is kept for what it found there, so each use is reported by its key.

import { PAGE_CACHE_ALLOWED_KEY } from "./site-api.ts";
import type { Observation } from "./wasm.ts";

const numbers = new WeakMap<WeakKey, number>();
let lastNumber = 0;

function canBeKey(key: unknown): key is WeakKey {
  return typeof key === "symbol" ? Symbol.keyFor(key) === undefined : Object(key) === key;
}

function nameOf(key: WeakKey): Observation {
  if (!numbers.has(key)) numbers.set(key, ++lastNumber);
  return `bag:${numbers.get(key)}`;
}

export class Bag extends WeakMap<WeakKey, unknown> {
  readonly #observe: (name: Observation) => void;
  readonly #keys = new Map<string, WeakKey>();

  constructor(observe: (name: Observation) => void) {
    super();
    this.#observe = observe;
  }

  override get(key: WeakKey): unknown {
    return super.get(this.#used(key));
  }

  override has(key: WeakKey): boolean {
    return super.has(this.#used(key));
  }

  override set(key: WeakKey, value: unknown): this {
    if (key === PAGE_CACHE_ALLOWED_KEY && value === true) this.#observe("cacheAllowed");
    return super.set(this.#used(key), value);
  }

  override delete(key: WeakKey): boolean {
    return super.delete(this.#used(key));
  }

  /** For the engine: the entry of this name in a list, or an empty list. */
  entryNamed(name: string): unknown[] {
    const key = this.#keys.get(name);
    return key && super.has(key) ? [super.get(key)] : [];
  }

  #used(key: WeakKey): WeakKey {
    if (!canBeKey(key)) return key;
    const name = nameOf(key);
    this.#keys.set(name, key);
    this.#observe(name);
    return key;
  }
}
