// The messages of the preview socket. docs/protocol.md describes them.

export interface PreviewRequest {
  /** `/live/previews/<block>`, with any of a preview's parameters. */
  url: string;
  props?: object;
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
  /** From sending to the reply. Absent if the server pushed this render unasked. */
  milliseconds?: number;
}

/** Blocks by id. Null hides a published block. */
export type DraftBlocks = Record<string, object | null>;

export type Message =
  | (PreviewRequest & { watch?: true })
  | { type: "unwatch" }
  | { type: "draft"; blocks: DraftBlocks; reset: boolean };

export interface Reply {
  key: number | null;
  html?: string;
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
