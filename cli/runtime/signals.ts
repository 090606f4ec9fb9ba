import { setTimeout as sleep } from "node:timers/promises";
import { UserError } from "../user-error.ts";

const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Resolves at the first signal to stop. One that comes over `echoMs` later ends the process. */
export function stopRequested(echoMs = 0): Promise<void> {
  return new Promise((resolve) => {
    const stopListening = (): void => {
      for (const signal of STOP_SIGNALS) process.off(signal, onSignal);
    };
    const onSignal = (): void => {
      if (echoMs > 0) setTimeout(stopListening, echoMs).unref();
      else stopListening();
      resolve();
    };
    for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  });
}

/** Waits for a request to stop, and throws if the server ends without one. */
export async function runUntilStopped(stop: Promise<void>, ended: Promise<string>): Promise<void> {
  // Ctrl+C reaches workerd too, and its exit may be noticed before our own signal.
  const crash = ended.then((ending) => sleep(200, ending));
  const ending = await Promise.race([stop, crash]);
  if (ending) throw new UserError(`workerd ended unexpectedly (${ending}).`);
}
