import type { FileEdit } from "./edits.ts";

/** How changes to blocks come to the files. */
export interface Plan {
  /** The folder of the files, with links followed. It may not exist yet. */
  dir: string;
  edits: FileEdit[];
  /** The blocks that cannot be written, each with the reason. */
  refused: Map<string, string>;
}

/** Earlier deletions, by block id. A block that comes back gets its file's name, mode and layout. */
export type DeletedFiles = Map<string, FileEdit>;
