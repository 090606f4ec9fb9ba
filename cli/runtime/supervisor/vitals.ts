// What can be learnt of workerd from outside, without running any Worker.

import { execFile } from "node:child_process";
import { readFile } from "node:fs/promises";
import { connect } from "node:net";
import { promisify } from "node:util";

/**
 * Resolves once workerd's only thread has had a turn, or the connection has failed. Its HTTP
 * parser refuses this line by itself.
 */
export function ping(url: string): Promise<void> {
  const { hostname, port } = new URL(url);
  const socket = connect(Number(port || 80), hostname.replace(/^\[|\]$/g, ""));
  socket.on("error", () => {}).write("PING\r\n\r\n");
  socket.once("data", () => socket.destroy());
  return new Promise((resolve) => socket.once("close", () => resolve()));
}

/** Elsewhere, asking takes a process. */
export const IS_MEMORY_CHEAP_TO_READ = process.platform === "linux";

/** Zero if the system does not say. */
export async function residentBytes(pid: number): Promise<number> {
  const kilobytes = await residentKilobytes(pid).catch(() => undefined);
  return Number(kilobytes?.replace(/\D/g, "") ?? 0) * 1024;
}

async function residentKilobytes(pid: number): Promise<string | undefined> {
  if (process.platform === "linux") {
    return /^VmRSS:(.*)/m.exec(await readFile(`/proc/${pid}/status`, "utf8"))?.[1];
  }
  const run = promisify(execFile);
  if (process.platform !== "win32") return (await run("ps", ["-o", "rss=", "-p", `${pid}`])).stdout;
  const args = ["/fi", `PID eq ${pid}`, "/fo", "csv", "/nh"];
  return /"([^"]*)"\s*$/.exec((await run("tasklist", args, { windowsHide: true })).stdout)?.[1];
}
