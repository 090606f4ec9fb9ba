import { setTimeout as sleep } from "node:timers/promises";

const PATIENCE_MS = 60_000;

/** Repeats an assertion until it holds, and throws its last failure if it never does. */
export async function eventually<T>(assertion: () => T | Promise<T>): Promise<T> {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await assertion();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(50);
    }
  }
}
