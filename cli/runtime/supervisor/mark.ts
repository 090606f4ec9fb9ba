// The engine's note of the site code that is running. src/stalls/mark.rs has the layout.

export const MARK_BYTES = 512;
const HEAD_BYTES = 48;

export interface Mark {
  /** When that code was last entered or resumed, in Unix milliseconds. */
  time: number;
  /** Counts those entries. */
  turn: number;
  /** What the engine knows the call by. It is handed back as it is. */
  call: string;
  module: string;
  block: string | undefined;
}

/** Undefined if no site code is running. */
export function readMark(bytes: Buffer): Mark | undefined {
  if (bytes.length < HEAD_BYTES) return undefined;
  const end = HEAD_BYTES + bytes.readUInt32LE(44);
  const [module, block] = bytes.toString("utf8", HEAD_BYTES, end).split("\n");
  if (!module || end > bytes.length) return undefined;
  return {
    time: bytes.readDoubleLE(16),
    turn: bytes.readUInt32LE(40),
    call: bytes.toString("hex", 24, 40),
    module,
    block: block || undefined,
  };
}

/** A way to learn the mark of a workerd that no longer answers. */
export interface MarkSource {
  /** The value of `VITRINE_MARKS` that makes the engine leave marks for it. */
  readonly setting: string;
  /** Whether a line of workerd's output was meant for this, and not for the log. */
  takes(line: string): boolean;
  /** The latest mark, if it was made at or after `since`. */
  read(pid: number, since: number): Promise<Mark | undefined>;
}
