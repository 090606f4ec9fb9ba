// Keeps markup as text, to be shown again later.

import { parseDocument } from "../nodes.ts";

/** Nothing in this document loads or runs. */
const inert = parseDocument("<!doctype html>");

export function htmlOf(nodes: Node[]): string {
  const holder = inert.createElement("div");
  for (const node of nodes) holder.append(inert.importNode(node, true));
  return holder.innerHTML;
}

/** Parses as if beside `sibling`, which matters in a table or an SVG. Returns a holder. */
export function parseBeside(sibling: Node, html: string): Element {
  const holder = inert.importNode(sibling.parentNode as Element);
  holder.innerHTML = html;
  return holder;
}
