// Runs one case on a server of its own, and stops it if it runs away.

import { setTimeout as sleep } from "node:timers/promises";
import { Inspector } from "../harness/inspector.ts";
import {
  isolateMilliseconds,
  launch,
  residentBytes,
  type Server,
  withServer,
} from "../harness/server.ts";
import { MB } from "../harness/site.ts";
import type { Case } from "./case.ts";

export interface Reading {
  outcome: string;
  /** Absent if the server had to be stopped. */
  milliseconds?: number;
  bytes?: number;
}

/** CPU time, so that a busy machine does not make a case stall. */
const STALL_MS = 10_000;
/** How many times that may pass on the clock. */
const PATIENCE = 6;
const RUNAWAY_BYTES = 1500 * MB;
const POLL_MS = 20;

/** Gives the work's result, unless the server takes too much time or memory first. */
async function guarded<T>(server: Server, work: Promise<T>, stallMs = STALL_MS): Promise<T> {
  const [cpuAtStart, started] = [isolateMilliseconds(server), performance.now()];
  const ended = work.then(
    () => true,
    () => true,
  );
  while (!(await Promise.race([ended, sleep(POLL_MS)]))) {
    if (isolateMilliseconds(server) - cpuAtStart > stallMs) throw new Error("stalled");
    if (residentBytes(server) > RUNAWAY_BYTES) throw new Error("ran away");
    if (performance.now() - started > PATIENCE * stallMs) throw new Error("hung");
  }
  return work;
}

/** The inspector answers between the isolate's turns, so a peak within one can go unseen. */
async function highestHeap(inspector: Inspector, during: Promise<unknown>): Promise<number> {
  const ended = during.then(() => true);
  let highest = 0;
  while (!(await Promise.race([ended, sleep(POLL_MS)]))) {
    highest = Math.max(highest, await inspector.heap());
  }
  return highest;
}

/** Finding the Wasm memory collects the heap, which is slow, so only the last size is weighed. */
async function measure(
  server: Server,
  inspector: Inspector,
  subject: Case,
  size: number,
  isWeighed: boolean,
): Promise<Reading> {
  const prepared = subject.prepare(size, server);
  const act = await guarded(server, Promise.resolve(prepared));
  // The garbage of an earlier publish is not this request's.
  if (isWeighed && prepared instanceof Promise) await guarded(server, inspector.liveMemory());

  const before = isolateMilliseconds(server);
  const acting = act();
  const watched = Promise.all([acting, highestHeap(inspector, acting)]);
  const [outcome, heap] = await guarded(server, watched, subject.stallMs);
  const milliseconds = isolateMilliseconds(server) - before;
  if (!isWeighed) return { outcome, milliseconds };
  const after = await guarded(server, inspector.memory());
  return { outcome, milliseconds, bytes: after.wasm + Math.max(heap, after.heap) };
}

/** One reading for each size, up to the first at which the server had to be stopped. */
export function read(buildDir: string, subject: Case, sizes: number[]): Promise<Reading[]> {
  const starting = launch("vitrine", buildDir, { inspect: true, others: subject.coldIsolates });
  return withServer(starting, async (server) => {
    const inspector = await Inspector.attach(server);
    const readings: Reading[] = [];
    try {
      for (const size of sizes) {
        readings.push(await measure(server, inspector, subject, size, size === sizes.at(-1)));
      }
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      readings.push({ outcome: code ?? message.slice(0, 40) });
    }
    return readings;
  });
}
