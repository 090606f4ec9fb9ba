// The messages of the preview socket. docs/protocol.md describes them.

export interface PreviewRequest {
  /** `/live/previews/<block>`, with any of a preview's parameters. */
  url: string;
  props?: object;
}

export interface WatchRequest extends PreviewRequest {
  /** Has the server send only the sections that changed. Results then list their `sections`. */
  parts?: boolean;
}

/** A prop within a saved block, or with `block: null` within the preview's own props. */
export interface Place {
  block: string | null;
  /** Dotted, and empty for the block itself. */
  path: string;
}

/** A section that no other holds. */
export interface Section {
  /** That of its wrapper. */
  id: string;
  html: string;
  /** The way to it: each saved block that is entered, and the prop that leads on. */
  at: Place[];
  /** The watch's previous result had no section with this id and this HTML. */
  changed: boolean;
}

/** A section, or without an id what lies around sections. */
export interface Part {
  html: string;
  id?: string;
  at?: Place[];
}

export interface Failure {
  code: string;
  message: string;
  /** The saved block that holds the faulty value. */
  block?: string;
  /** The dotted path to that value. */
  path?: string;
  /** `--offline` refused a `fetch` during this render. */
  offline?: boolean;
}

export interface Rendered {
  /** A whole document. A section that failed is an error card in it. */
  html: string;
  /** Absent if the message was refused. */
  revision?: string;
  /** Empty if all went well. */
  errors: Failure[];
  /** The real failures that sample data stands in for. Absent if there are none. */
  samples?: Failure[];
  /** In order. Only with `parts`, as are the next two, and not for a refusal or a thrown response. */
  sections?: Section[];
  /** Names the code that drew this. */
  build?: string;
  /** The URL of that build's script for partials, which can update its documents in place. */
  script?: string;
  /** From sending to the reply. Absent if the server pushed this render unasked. */
  milliseconds?: number;
}

/** Blocks by id. Null hides a published block. */
export type DraftBlocks = Record<string, object | null>;

export type Message =
  | (PreviewRequest & { watch?: true; parts?: true })
  | { type: "unwatch" }
  | { type: "draft"; blocks: DraftBlocks; reset: boolean };

export interface Reply {
  key: number | null;
  html?: string;
  /** A number is the index of a part in the previous reply that had parts. */
  parts?: (Part | number)[];
  build?: string;
  script?: string;
  revision?: string;
  error?: Failure;
  errors?: Failure[];
  samples?: Failure[];
  pushed?: boolean;
}

/** The path that previews a module's key or a saved block's id. */
export function previewUrl(block: string, parameters: string[][] = []): string {
  const query = new URLSearchParams(parameters).toString();
  return `/live/previews/${encodeURIComponent(block)}${query && `?${query}`}`;
}
