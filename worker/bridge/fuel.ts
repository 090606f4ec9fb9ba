// Stops site code that spins. Nothing can interrupt JavaScript, so the bundler puts a guard into
// each loop and function (cli/bundle/guards). Guards burn fuel. Whenever it runs out, the time
// since it last did is charged to the call that is running, as a sampling profiler would.

import { AsyncLocalStorage } from "node:async_hooks";
import { METER, type Meter, type Place } from "../guard-text.ts";
import { activeCall, runtime } from "./site-api.ts";
import { FIRST_FUEL, Run, type Spender } from "./spin/run.ts";

/** What `activeCall` carries. A second `AsyncLocalStorage` would slow every call. */
interface Metered {
  scope: Spender;
  run?: Run;
}

/** As in src/limits.rs. */
const RENDER_TIME_MS = 10_000;

const loading = new AsyncLocalStorage<Metered>();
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
  const run = ((activeCall.getStore() as Metered | undefined) ?? loading.getStore())?.run;
  if (run) return run;
  // Site code that no call leads to, such as a listener.
  stray ??= new Run({ spinMs: visitorMs() });
  return stray;
}

function visitorMs(): number {
  const configured = Number(runtime.env.VITRINE_RENDER_TIMEOUT_MS);
  return configured > 0 ? configured : RENDER_TIME_MS;
}

/** Gives the active call a budget. Once stopped it fails, whatever it does with the error. */
export function whileRunning<T>(call: Metered, work: () => T): T {
  const run = new Run(call.scope);
  call.run = run;
  const outer = meter.left;
  // A little at first, since one turn of a loop may take long.
  meter.left = FIRST_FUEL;
  try {
    return run.outcomeOf(work());
  } catch (error) {
    throw run.failure ?? error;
  } finally {
    // Or a loop that makes calls would never run out.
    meter.left = outer;
  }
}

/** A module that spins as it loads is stopped alone, and not the call that happened to load it. */
export function whileLoading<T>(load: () => Promise<T>): Promise<T> {
  // It loads only once, so a preview's shorter limit would break it for visitors too.
  const spinMs = runtime.isDev ? currentRun().scope.spinMs : visitorMs();
  const call: Metered = { scope: { spinMs } };
  return loading.run(call, () => whileRunning(call, load));
}

export function onEvent(): void {
  stray = undefined;
}

export { lastStoppedAt } from "./spin/run.ts";
