// Writes islands' props as a flat list of entries. worker/browser/islands/props.ts reads it.

import { isValidElement } from "preact";
import type { Entry, Member } from "../../markers.ts";

interface Signal {
  peek(): unknown;
}

/** By its shape, since each site brings its own version of the library. */
function isSignal(value: object): value is Signal {
  return typeof (value as Signal).peek === "function" && "value" in value;
}

/** Preact's own test also passes a signal, and an object with no prototype. */
export function isElement(value: unknown): boolean {
  return isValidElement(value) && "__v" in value && !isSignal(value);
}

export class PropsWriter {
  readonly entries: Entry[] = [];
  /** The index of each object's entry. */
  readonly indexes = new Map<object, number>();
  hasSignals = false;

  /** Undefined for what JSON leaves out. */
  write(given: unknown, key = ""): Member | undefined {
    const value = asJsonSeesIt(given, key);
    if (typeof value === "bigint") return [String(value)];
    if (typeof value === "function" || typeof value === "symbol") return undefined;
    if (typeof value !== "object" || value === null) return value as Member | undefined;
    if (isElement(value)) return null;

    let index = this.indexes.get(value);
    if (index === undefined) {
      // Its place is taken first, so that a cycle finds it.
      index = this.entries.push({}) - 1;
      this.indexes.set(value, index);
      this.entries[index] = this.#entryFor(value);
    }
    return [index];
  }

  #entryFor(value: object): Entry {
    if (value instanceof Uint8Array) return ["bytes", base64(value)];
    if (Array.isArray(value)) {
      return ["list", Array.from(value, (item, index) => this.write(item, String(index)) ?? null)];
    }
    if (isSignal(value)) {
      this.hasSignals = true;
      const held = this.write(value.peek());
      return held === undefined ? ["signal"] : ["signal", held];
    }
    // With no prototype, `__proto__` is a key like any other.
    const members: Record<string, Member> = Object.create(null);
    for (const [key, member] of Object.entries(value)) {
      const written = this.write(member, key);
      if (written !== undefined) members[key] = written;
    }
    return members;
  }
}

function base64(bytes: Uint8Array): string {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

function asJsonSeesIt(value: unknown, key: string): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Uint8Array || isSignal(value)) return value;
  if (value instanceof String || value instanceof Number || value instanceof Boolean) {
    return value.valueOf();
  }
  const { toJSON } = value as { toJSON?: unknown };
  return typeof toJSON === "function" ? toJSON.call(value, key) : value;
}
