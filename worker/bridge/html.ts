// Joins the engine's own markup with what Preact drew. src/edge/html.rs is the other end.

import { takeStaged } from "./staging.ts";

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
