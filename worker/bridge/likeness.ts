// Tells whether a loader gave the same data as before. src/render/likeness.rs is the other end.

import { isProxy } from "node:util/types";
import { isPlain } from "./encode.ts";
import { nativeId } from "./natives.ts";

/** What any part counts for, so that `bytes` bounds the time that this takes. */
const PART_BYTES = 64;
const DEEPEST = 64;

/**
 * Text that is the same only for the same data. Unlike JSON it runs no getter and no `toJSON`, behind
 * which two visitors' values could look alike. Undefined for anything but plain data within `bytes`.
 */
export function likenessOf(root: unknown, bytes: number): string | undefined {
  let [text, left] = ["", bytes];
  const seen = new Map<object, number>();
  const write = (value: unknown, depth: number): boolean => {
    left -= PART_BYTES + (typeof value === "string" ? value.length : 0);
    if (left < 0 || typeof value === "function" || typeof value === "symbol") return false;
    if (typeof value === "string") text += `${value.length}"${value}`;
    else if (seen.has(value as object)) text += `same:${seen.get(value as object)},`;
    else if (typeof value === "object" && value) return depth < DEEPEST && members(value, depth);
    else text += `${typeof value}:${Object.is(value, -0) ? "-0" : value},`;
    return true;
  };
  const members = (value: object, depth: number): boolean => {
    const isList = isPlainList(value);
    if (nativeId(value) || !(isList || isPlain(value))) return false;
    if (isList && value.length * PART_BYTES > left) return false;
    seen.set(value, seen.size);
    text += isList ? "[" : Object.getPrototypeOf(value) ? "{" : "(";
    for (const key of Reflect.ownKeys(value)) {
      const member = Object.getOwnPropertyDescriptor(value, key) as PropertyDescriptor;
      if (typeof key === "symbol" || member.get || member.set) return false;
      text += `${key.length}${member.enumerable ? "'" : "~"}${key}`;
      if (!write(member.value, depth + 1)) return false;
    }
    text += "}";
    return true;
  };
  // Half a surrogate pair would not reach the engine.
  return write(root, 0) && text.isWellFormed() ? text : undefined;
}

function isPlainList(value: object): value is unknown[] {
  return (
    !isProxy(value) && Array.isArray(value) && Object.getPrototypeOf(value) === Array.prototype
  );
}
