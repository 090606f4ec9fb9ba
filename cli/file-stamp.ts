import { statOf } from "./paths.ts";

/** File systems round a file's times, some to two seconds. */
const COARSEST_MS = 2000;

/** Changes when the file does, unless it is written twice within one tick of the system's clock. */
export function stampOf(path: string): string {
  const stats = statOf(path);
  return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : "";
}

/** A stamp that is sure to change with the next write. Undefined for a file that is too fresh. */
export function settledStampOf(path: string): string | undefined {
  const stamp = stampOf(path);
  const changedAt = Number(stamp.split(" ").at(-1));
  return stamp && Date.now() - changedAt > COARSEST_MS ? stamp : undefined;
}
