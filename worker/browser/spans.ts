// Finds the server's markers, and the markup that each pair of them encloses.

import {
  type IslandMarker,
  type IslandRecord,
  type IslandTable,
  MARKER,
  type PartialMarker,
} from "../markers.ts";
import { type Bounds, follows, nodesOf, SHOW_COMMENT } from "./nodes.ts";

/** What arrived together. Islands share values within it, and never with another. */
export interface Reply {
  tables: Record<string, IslandTable>;
  /** Props that have been read, by their identity. */
  values: Record<string, unknown>;
}

export interface Span extends Bounds {
  kind: string;
  marker: Partial<IslandMarker & PartialMarker>;
  reply: Reply;
  /** The nearest span around it. */
  outer?: Span;
  /** An island's: where the server drew its children. */
  slots: Span[];
  /** A live island's: takes the props and children of its like in a newer reply. */
  update?(newer: Span): void;
  /** Shown children's: the Preact context of the island that shows them. */
  context?: object;
}

/** By their opening comment. */
export const spans = new WeakMap<Node, Span>();

/** The JSX keys of islands, and of the elements around them. */
export const keys = new WeakMap<Node, string | undefined>();

export function newReply(tables?: Reply["tables"]): Reply {
  return { tables: { ...tables }, values: {} };
}

/** Undefined for a span that is no island, or whose table did not come with it. */
export function islandOf({ marker, reply }: Span): [IslandRecord, IslandTable] | undefined {
  const table = reply.tables[marker.table as string];
  const record = table?.islands[marker.index as number];
  return table && record && [record, table];
}

/** All the spans below `root`, in order. Those not met before are taken as part of `reply`. */
export function findSpans(root: Node, reply: Reply): Span[] {
  const walker = document.createTreeWalker(root, SHOW_COMMENT);
  const found: Span[] = [];
  const added: Span[] = [];
  let outer: Span | undefined;
  while (walker.nextNode()) {
    const start = walker.currentNode as Comment;
    const [, isClosing, kind, json] = MARKER.exec(start.data) ?? [];
    if (isClosing && outer) {
      outer.end = start;
      outer = outer.outer;
    } else if (kind && json) {
      let span = spans.get(start);
      if (!span) {
        span = { kind, marker: JSON.parse(json), start, end: start, reply, slots: [] };
        spans.set(start, span);
        added.push(span);
      }
      span.outer = outer;
      found.push(span);
      if (kind !== "table") outer = span;
    }
  }
  for (const span of added) {
    reunite(span);
    noteKeys(span);
    if (span.kind === "table") addTable(span.marker as IslandTable, reply);
    if (span.kind === "children") addSlot(span);
  }
  return found;
}

function addTable(table: IslandTable, reply: Reply): void {
  reply.tables[table.name] = table;
  // The page may have had no island so far, or be older than the last deploy.
  void import(scriptUrl(table.runtime));
}

/** Only a file beside this one can be named. */
export function scriptUrl(name: string): string {
  return new URL(encodeURIComponent(name), import.meta.url).href;
}

function addSlot(slot: Span): void {
  let { outer } = slot;
  while (outer && outer.kind !== "island") outer = outer.outer;
  outer?.slots.push(slot);
}

/** The parser parts a pair when it ends a `<p>` early or adds a `<tbody>`. */
function reunite(span: Span): void {
  const { start, end } = span;
  if (start.parentNode === end.parentNode) return;
  const strays = nodesOf(span).filter((node) => !node.contains(end) && follows(end, node));
  [...(end.parentNode as Node).childNodes].find((node) => follows(node, start))?.before(...strays);
}

function noteKeys({ start, marker }: Span): void {
  let node: Node = start;
  for (const key of marker.keys ?? []) {
    if (key) keys.set(node, key);
    node = node.parentNode ?? node;
  }
}
