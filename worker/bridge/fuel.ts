// Stops site code that spins. Nothing can interrupt JavaScript, so the bundler puts a guard into
// each loop and function (cli/bundle/guards). Guards burn fuel. Whenever it runs out, the time
// since it last did is charged to the call that is running, as a sampling profiler would.

import { AsyncLocalStorage } from "node:async_hooks";
import { METER, type Meter, type Place } from "../guard-text.ts";
import { FIRST_FUEL, Run, type Spender } from "./spin/run.ts";

/** For site code that no call leads to, such as a listener. */
const NO_RENDER = 10_000;

const running = new AsyncLocalStorage<Run>();
let stray: Run | undefined;

const meter: Meter = {
  left: FIRST_FUEL,
  check(place: Place): void {
    // If this throws, the fuel stays spent, and the next guard asks again.
    meter.left = currentRun().check(place);
  },
};
Object.defineProperty(globalThis, METER, { value: meter, configurable: true });

function currentRun(): Run {
  const run = running.getStore() ?? stray ?? new Run({ spinMs: NO_RENDER });
  if (!running.getStore()) stray = run;
  return run;
}

/** Runs site code with a budget of its own. Once stopped it fails, whatever it does with the error. */
export function whileRunning<T>(scope: Spender, work: () => T): T {
  const run = new Run(scope);
  const outer = meter.left;
  // A little at first, since one turn of a loop may take long.
  meter.left = FIRST_FUEL;
  try {
    return run.outcomeOf(running.run(run, work));
  } catch (error) {
    throw run.failure ?? error;
  } finally {
    // Or a loop that makes calls would never run out.
    meter.left = outer;
  }
}

/** A module that spins as it loads is stopped alone, and not the call that happened to load it. */
export function whileLoading<T>(load: () => Promise<T>): Promise<T> {
  return whileRunning(currentRun().scope, load);
}

export function onEvent(): void {
  stray = undefined;
}

export { lastStoppedAt } from "./spin/run.ts";
