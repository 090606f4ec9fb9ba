// Nothing runs in a process that gets SIGKILL, so a small second process cleans up after this one.
// It acts when its standard input closes, which the system sees to however this process ends.

import { spawn } from "node:child_process";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import type { Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";

const JANITOR = `
let leftovers = { pids: [], folders: [] };
require("node:readline").createInterface({ input: process.stdin })
  .on("line", (line) => { leftovers = JSON.parse(line); })
  .on("close", () => {
    for (const pid of leftovers.pids) try { process.kill(pid, "SIGKILL"); } catch {}
    for (const folder of leftovers.folders) {
      require("node:fs").rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
    }
  });
`;

const pids = new Set<number>();
const folders = new Set<string>();
let janitorInput: Socket | undefined;

function report(): void {
  if (!janitorInput) {
    const janitor = spawn(process.execPath, ["--input-type=commonjs", "--eval", JANITOR], {
      stdio: ["pipe", "ignore", "ignore"],
      env: { ...process.env, NODE_OPTIONS: "" },
      detached: true,
      windowsHide: true,
    });
    janitor.unref();
    janitorInput = (janitor.stdin as Socket).unref();
    // Without a janitor, an orderly exit still cleans up.
    for (const emitter of [janitor, janitorInput]) emitter.on("error", () => {});
  }
  janitorInput.write(`${JSON.stringify({ pids: [...pids], folders: [...folders] })}\n`);
}

/** Has a child killed when this process ends. Call the result once the child has exited. */
export function killAtExit(pid: number): () => void {
  pids.add(pid);
  report();
  return () => {
    pids.delete(pid);
    report();
  };
}

/** A new folder that lasts until `remove` is called or this process ends. */
export function temporaryFolder(): { dir: string; remove(): void } {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), "vitrine-")));
  folders.add(dir);
  report();
  return {
    dir,
    remove() {
      rmSync(dir, { recursive: true, force: true, maxRetries: 5 });
      folders.delete(dir);
      report();
    },
  };
}
