import type { Server } from "../harness/server.ts";
import { MB } from "../harness/site.ts";

/** The work that is measured. It gives a status, the code of a failure, or both. */
export type Act = () => Promise<string>;

export interface Case {
  name: string;
  /** Ascending. Growth is judged from the first to the last. */
  sizes: number[];
  /** The size that fills the input's limit in bytes. Only its memory is judged. */
  fullSize?: number;
  /** Makes the input and publishes what it needs, none of which is timed. */
  prepare(size: number, server: Server): Act | Promise<Act>;
  /** The outcome when no limit refuses it. Default: "200". */
  expects?: string;
  /** The cost must not grow with the size at all. */
  isFlat?: boolean;
  /** Default: that of an anonymous caller. */
  memoryBound?: number;
  /** The CPU time after which it is stopped, if it needs more than most. */
  stallMs?: number;
  /** How many more isolates it uses up, over all its sizes. */
  coldIsolates?: number;
}

export const ANONYMOUS_BOUND = 100 * MB;
export const ISOLATE_BOUND = 128 * MB;
export const BODY_LIMIT = 16 * MB;
export const DECOFILE_LIMIT = 24 * MB;

export function tenfold(size: number): number[] {
  return [size, 10 * size];
}

/** The size at which an input that grows evenly comes just within `bytes`. */
export function sizeFilling(bytes: number, input: (size: number) => string): number {
  const bytesAt = (size: number) => Buffer.byteLength(input(size));
  const [small, large] = [bytesAt(100), bytesAt(200)];
  const each = (large - small) / 100;
  return 100 + Math.floor((bytes - 1024 - small) / each);
}
