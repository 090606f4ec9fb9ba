// The engine keeps its mark in its own memory, which costs it a few stores. Linux lets a process
// read its child's memory, so the mark is looked up only when workerd has stopped answering.

import { randomBytes } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { type FileHandle, open, readFile } from "node:fs/promises";
import { MARK_BYTES, type Mark, type MarkSource, readMark } from "./mark.ts";

const CHUNK_BYTES = 8 * 2 ** 20;
const PTRACE_SCOPE = "/proc/sys/kernel/yama/ptrace_scope";

export function canReadChildren(): boolean {
  if (process.platform !== "linux" || !existsSync("/proc/self/mem")) return false;
  return !existsSync(PTRACE_SCOPE) || Number(readFileSync(PTRACE_SCOPE, "utf8")) < 2;
}

export class MemoryMarks implements MarkSource {
  /** Each mark starts with these bytes. */
  private readonly tag = randomBytes(16);
  readonly setting = this.tag.toString("hex");
  /** One for each instance of the engine. Wasm's memory never moves. */
  private addresses: number[] = [];
  /** The `since` of the last search, so that one silence costs one search. */
  private searchedFor: number | undefined;

  takes(): boolean {
    return false;
  }

  async read(pid: number, since: number): Promise<Mark | undefined> {
    const memory = await open(`/proc/${pid}/mem`).catch(() => undefined);
    if (!memory) return undefined;
    try {
      const known = await this.latest(memory, since);
      if (known || this.searchedFor === since) return known;
      this.searchedFor = since;
      this.addresses = await this.search(pid, memory);
      return await this.latest(memory, since);
    } finally {
      await memory.close();
    }
  }

  private async latest(memory: FileHandle, since: number): Promise<Mark | undefined> {
    const marks: Mark[] = [];
    for (const address of this.addresses) {
      const bytes = await readAt(memory, Buffer.alloc(MARK_BYTES), address);
      const mark = bytes.indexOf(this.tag) === 0 && readMark(bytes);
      if (mark && mark.time >= since) marks.push(mark);
    }
    return marks.sort((a, b) => b.time - a.time)[0];
  }

  private async search(pid: number, memory: FileHandle): Promise<number[]> {
    const maps = await readFile(`/proc/${pid}/maps`, "utf8").catch(() => "");
    const buffer = Buffer.allocUnsafe(CHUNK_BYTES + this.tag.length - 1);
    const found: number[] = [];
    for (const [, from = "", to = ""] of maps.matchAll(/^(\w+)-(\w+) rw-p/gm)) {
      const end = Number.parseInt(to, 16);
      for (let start = Number.parseInt(from, 16); start < end; start += CHUNK_BYTES) {
        const chunk = await readAt(memory, buffer.subarray(0, end - start), start);
        for (let at = chunk.indexOf(this.tag); at >= 0; at = chunk.indexOf(this.tag, at + 1)) {
          found.push(start + at);
        }
      }
    }
    return found;
  }
}

/** Empty if that memory has been unmapped meanwhile. */
async function readAt(memory: FileHandle, into: Buffer, address: number): Promise<Buffer> {
  const read = await memory.read(into, 0, into.length, address).catch(() => undefined);
  return into.subarray(0, read?.bytesRead ?? 0);
}
