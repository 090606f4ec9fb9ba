// Under `dev` and `serve` the engine marks which call into site code is running (src/stalls). It
// sees calls begin and end. This tells it when one goes on after waiting.

import { AsyncLocalStorage } from "node:async_hooks";
import type { Instance } from "./instance.ts";

/** Marks a call as running again. False if it has ended. */
type Resume = () => boolean;
type Method = ((...args: never[]) => unknown) & { [ORIGINAL]?: Method };

/** For how many turns of the microtask queue a call is followed from its start. */
const TURNS = 16;
const ORIGINAL: unique symbol = Symbol.for("vitrine.unmarked");
const BODY_READERS = ["text", "json", "arrayBuffer", "bytes", "blob", "formData"];

let calls: AsyncLocalStorage<Resume> | undefined;

/** Runs the call that the engine has just marked. */
export function followCall<T>(engine: Instance, work: () => T): T {
  const id = engine.wasm.runningCall();
  if (id === undefined) return work();
  calls ??= watchWaits();
  const resume: Resume = () => !engine.fatal && engine.wasm.resumeCall(id);
  // Calls that start together take turns in the queue. Each one's jobs stay right behind these.
  let turns = TURNS;
  const ahead = (): void => {
    if (resume() && --turns > 0) void Promise.resolve().then(ahead);
  };
  void Promise.resolve().then(ahead);
  return calls.run(resume, work);
}

/** For what site code is about to wait for. */
export function resumingAfter<T>(awaited: T): T {
  const resume = calls?.getStore();
  if (resume && awaited instanceof Promise) return awaited.finally(resume) as T;
  resume?.();
  return awaited;
}

function watchWaits(): AsyncLocalStorage<Resume> {
  const afterwards = (original: Method): Method =>
    function (this: unknown, ...args) {
      return resumingAfter(original.apply(this, args));
    };
  for (const name of BODY_READERS) replace(Response.prototype, name, afterwards);
  replace(ReadableStreamDefaultReader.prototype, "read", afterwards);
  replace(globalThis, "setTimeout", (original) => (...args: unknown[]) => {
    const [callback, ...rest] = args;
    const resume = calls?.getStore();
    if (!resume || typeof callback !== "function") return Reflect.apply(original, globalThis, args);
    const marked = (...given: unknown[]): void => {
      resume();
      callback(...given);
    };
    return Reflect.apply(original, globalThis, [marked, ...rest]);
  });
  return new AsyncLocalStorage();
}

/** `dev` runs one bundle after another in an isolate, so an earlier replacement is left out. */
function replace(owner: object, name: string, wrap: (original: Method) => Method): void {
  const found: Method = Reflect.get(owner, name);
  const original = found[ORIGINAL] ?? found;
  Reflect.set(owner, name, Object.assign(wrap(original), { [ORIGINAL]: original }));
}
