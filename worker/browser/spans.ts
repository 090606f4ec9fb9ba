// Finds the server's markers, and the markup that each pair of them encloses.

import {
  type IslandMarker,
  type IslandRecord,
  type IslandTable,
  MARKER,
  type PartialMarker,
} from "../markers.ts";
import { type Bounds, follows, nodesOf } from "./nodes.ts";

/** What arrived together. Islands share values within it, and never with another. */
export interface Reply {
  tables: Map<string, IslandTable>;
  /** Props that have been read, by their identity. */
  values: Map<string, unknown>;
}

export interface Span extends Bounds {
  kind: string;
  marker: Partial<IslandMarker & PartialMarker> | null;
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
export const keys = new WeakMap<Node, string>();

const readTables = new WeakSet<Node>();

export function newReply(tables?: Reply["tables"]): Reply {
  return { tables: new Map(tables), values: new Map() };
}

/** Undefined for a span that is no island, or whose table did not come with it. */
export function islandOf({ marker, reply }: Span): [IslandRecord, IslandTable] | undefined {
  const table = reply.tables.get(marker?.table as string);
  const record = table?.islands[marker?.index as number];
  return table && record && [record, table];
}

/** All the spans below `root`, in order. Those not met before are taken as part of `reply`. */
export function findSpans(root: Node, reply: Reply): Span[] {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_COMMENT);
  const found: Span[] = [];
  const added: Span[] = [];
  const open: Span[] = [];
  while (walker.nextNode()) {
    const comment = walker.currentNode as Comment;
    if (readTables.has(comment)) continue;
    const [, isClosing, kind, json = ""] = MARKER.exec(comment.data) ?? [];
    const outer = open.at(-1);
    if (isClosing) {
      if (outer && outer.kind === kind) outer.end = comment;
      if (outer?.kind === kind) open.pop();
    } else if (kind === "table") {
      readTables.add(comment);
      const table: IslandTable = JSON.parse(json);
      reply.tables.set(table.name, table);
    } else if (kind) {
      let span = spans.get(comment);
      if (!span) {
        span = { kind, marker: JSON.parse(json), start: comment, end: comment, reply, slots: [] };
        spans.set(comment, span);
        added.push(span);
        if (kind === "children") open.findLast((one) => one.kind === "island")?.slots.push(span);
      }
      span.outer = outer;
      found.push(span);
      open.push(span);
    }
  }
  for (const span of added) {
    reunite(span);
    noteKeys(span);
  }
  return found;
}

/** The parser parts a pair when it ends a `<p>` early or adds a `<tbody>`. */
function reunite({ start, end }: Span): void {
  if (start.parentNode === end.parentNode) return;
  const strays = nodesOf({ start, end });
  const holder = strays.findIndex((node) => node.contains(end));
  const first = [...(end.parentNode as Node).childNodes].find((node) => follows(node, start));
  first?.before(...(holder < 0 ? strays : strays.slice(0, holder)));
}

function noteKeys({ start, marker }: Span): void {
  let node: Node | null = start;
  for (const key of marker?.keys ?? []) {
    if (node && key) keys.set(node, key);
    node = node?.parentNode ?? null;
  }
}
