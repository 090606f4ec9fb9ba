// The comments with which the server tells the browser of islands and partials. Comments take no
// part in layout or selectors, and may stand anywhere, even between the rows of a table.

/** Where the browser's modules are served. Markers name them without it. */
export const SCRIPTS_PATH = "/_vitrine/js/";

/** The event that the window gets when an island fails. Its `detail` is an `IslandFailure`. */
export const ISLAND_FAILED = "vitrine:island-failed";

/** The attribute of a newer element whose like on the page is to be left as it is. */
export const KEPT = "v-kept";

export interface IslandFailure {
  /** Such as `islands/Cart.tsx`. */
  file: string;
  error: unknown;
}

export interface IslandMarker {
  /** The name of the table that holds the rest. It comes first: see bridge/islands/table.ts. */
  table: string;
  /** Its place among the table's islands. */
  index: number;
  /** The key of the island, then of each element around it. Empty where there is none. */
  keys?: string[];
}

export type PartialMode = "replace" | "append" | "prepend";

export interface PartialMarker {
  name: string;
  mode: PartialMode;
}

/** A primitive, `[index]` of an entry, or `["digits"]` of a bigint. */
export type Member = string | number | boolean | null | [number] | [string];

/** Whatever has an identity, and so can be shared or be part of a cycle. */
export type Entry =
  Record<string, Member> | ["list", Member[]] | ["signal", Member?] | ["bytes", base64: string];

export interface IslandRecord {
  file: string;
  script: string;
  export: string;
  props: Member;
  /** Where `useId` counts from. */
  ids: string;
  /** Absent unless its children are markup. The markup itself if the island did not show it. */
  children?: true | string;
}

/** All that the islands of one section need. */
export interface IslandTable {
  name: string;
  build: string;
  runtime: string;
  /** The script that exports `signal`, if an entry is one. */
  signals?: string;
  islands: IslandRecord[];
  entries: Entry[];
  /** By index, the identity of each entry that another section of the reply wrote first. */
  shared: Record<number, string>;
}

/** What the opening comment of each kind holds. A table has no closing one. */
export interface Markers {
  island: IslandMarker;
  children: object;
  partial: PartialMarker;
  table: IslandTable;
}

/** Matches a comment's text, and gives the slash of a closing one, the kind and the JSON. */
export const MARKER = /^(\/?)v:(island|children|partial|table) ?(.*)/s;

/** With no angle bracket in it, no text can end the comment or look like a tag. */
export function opening<Kind extends keyof Markers>(kind: Kind, content: Markers[Kind]): string {
  const json = JSON.stringify(content).replaceAll("<", "\\u003c").replaceAll(">", "\\u003e");
  return `<!--v:${kind} ${json}-->`;
}

export function closing(kind: keyof Markers): string {
  return `<!--/v:${kind}-->`;
}

export function identityOf(table: string, index: number): string {
  return `${table}:${index}`;
}
