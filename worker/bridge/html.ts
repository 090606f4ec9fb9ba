// Joins the engine's own markup with what Preact drew. src/edge/html.rs is the other end.

import { takeStaged } from "./staging.ts";

/** V8 keeps most text in one byte a character, and then answers this without reading it. */
const BEYOND_LATIN_1 = /[\u0100-\uffff]/;
const ALWAYS_COUNTED_FROM = 256 * 1024;
const encoder = new TextEncoder();
const scratch = new Uint8Array(64 * 1024);

/** Its size in UTF-8. The accents of a short Latin text are not worth a count, and weigh one byte. */
export function byteLength(html: string): number {
  if (html.length < ALWAYS_COUNTED_FROM && !BEYOND_LATIN_1.test(html)) return html.length;
  let bytes = 0;
  for (let at = 0; at < html.length; at += scratch.length / 4) {
    bytes += encoder.encodeInto(html.slice(at, at + scratch.length / 4), scratch).written;
  }
  return bytes;
}

/** In JSON, `text` is escaped already. */
export function join(text: string, places: Uint32Array, asJson: boolean): string {
  if (places.length === 0) return text;
  const fragments = takeStaged(places.length) as string[];
  let joined = "";
  let from = 0;
  for (let index = 0; index < places.length; index++) {
    const html = fragments[index] as string;
    joined += text.slice(from, places[index]) + (asJson ? JSON.stringify(html).slice(1, -1) : html);
    from = places[index] as number;
  }
  return joined + text.slice(from);
}

export function test(pattern: RegExp, html: string): boolean {
  return pattern.test(html);
}
