// Watches one workerd until it ends, or has to be ended.

import { setTimeout as sleep } from "node:timers/promises";
import type { Workerd } from "../workerd.ts";
import type { Limits } from "./limits.ts";
import type { Mark, MarkSource } from "./mark.ts";
import { IS_MEMORY_CHEAP_TO_READ, ping, residentBytes } from "./vitals.ts";

/** Time is counted in ticks, so that a machine that wakes from sleep finds nothing overdue. */
const TICK_MS = 200;
const WEIGH_EVERY_MS = IS_MEMORY_CHEAP_TO_READ ? TICK_MS : 1000;
/** After this long a silence, the mark is followed, since a crash would take it along. */
const SUSPECT_MS = 400;
/** A server that keeps entering site code is busy, and gets this many times as long. */
const BUSY_FACTOR = 4;
/** Memory that grows by a quarter of the limit within this many weighings is the running code's. */
const RECENT_WEIGHINGS = 10_000 / WEIGH_EVERY_MS;
/** workerd's clock stands still within an event, and may be a little behind. */
const CLOCK_SLACK_MS = 1000;
/** How V8 ends a process that is out of heap, and how others crash. */
const CRASH = /^(SIG(ABRT|TRAP|ILL|SEGV|BUS)|status (134|3221\d{6}))$/;

export interface Fault {
  cause: "stuck" | "memory" | "crash";
  /** Goes after "workerd". */
  description: string;
  /** The site code that is to blame, if any. */
  mark: Mark | undefined;
  /** It was still entering site code, so the mark may be there by chance. */
  wasBusy?: boolean;
}

/** Gives a fault, or how the process ended if someone else ended it. */
export async function watch(
  workerd: Workerd,
  limits: Limits,
  marks: MarkSource,
): Promise<Fault | string> {
  const { pid, url } = workerd;
  const interruption = new AbortController();
  void workerd.exited.then(() => interruption.abort());

  let answeredAt = Date.now();
  let isPaused = false;
  let mark: Mark | undefined;
  const readMark = (): Promise<Mark | undefined> => marks.read(pid, answeredAt - CLOCK_SLACK_MS);
  // A call that went on after a wait which the engine does not see has an older mark.
  const readAnyMark = async (): Promise<Mark | undefined> =>
    (await readMark()) ?? marks.read(pid, 0);
  const nextTick = (ms: number): Promise<boolean> =>
    sleep(ms, true, { signal: interruption.signal }).catch(() => false);

  const untilStuck = async (): Promise<Fault | undefined> => {
    let [isPinging, silentMs, stillMs] = [false, 0, 0];
    do {
      if (isPaused) continue;
      if (isPinging) {
        silentMs += TICK_MS;
        const latest = silentMs >= SUSPECT_MS ? await readMark() : undefined;
        stillMs = latest && mark && latest.turn !== mark.turn ? 0 : stillMs + TICK_MS;
        mark = latest ?? mark;
        if (isPinging && (stillMs >= limits.stallMs || silentMs >= limits.stallMs * BUSY_FACTOR)) {
          const description = `did not answer for ${Math.round(silentMs / 1000)} s`;
          const wasBusy = stillMs < limits.stallMs;
          return { cause: "stuck", description, mark: await readAnyMark(), wasBusy };
        }
      } else {
        [isPinging, answeredAt, silentMs, stillMs, mark] = [true, Date.now(), 0, 0, undefined];
        void ping(url).then(() => {
          isPinging = false;
        });
      }
    } while (await nextTick(TICK_MS));
  };

  const untilBloated = async (): Promise<Fault | undefined> => {
    const weights: number[] = [];
    do {
      const bytes = await residentBytes(pid);
      if (weights.push(bytes) > RECENT_WEIGHINGS) weights.shift();
      if (bytes > limits.memoryBytes && !interruption.signal.aborted) {
        const isSudden = bytes - Math.min(...weights) > limits.memoryBytes / 4;
        isPaused = true;
        pause(pid);
        const description = `took ${Math.round(bytes / 2 ** 20)} MB of memory`;
        return { cause: "memory", description, mark: isSudden ? await readAnyMark() : undefined };
      }
    } while (await nextTick(WEIGH_EVERY_MS));
  };

  // Side by side, since memory goes on growing while a mark is searched for.
  const fault = await Promise.race([untilStuck(), untilBloated()]);
  interruption.abort();
  if (fault) return fault;
  const ending = await workerd.exited;
  // The system's own answer to a lack of memory is SIGKILL.
  const isCrash = CRASH.test(ending) || (ending === "SIGKILL" && mark !== undefined);
  return isCrash ? { cause: "crash", description: `crashed (${ending})`, mark } : ending;
}

/** It would go on growing while its mark is looked for. */
function pause(pid: number): void {
  try {
    process.kill(pid, "SIGSTOP");
  } catch {
    // It has ended, or the system has no such signal.
  }
}
