// One instance of the engine: driving its tasks, and replacing it if it traps.

import { instantiate } from "vitrine:engine";
import site from "vitrine:site";
import type { Env, EventContext } from "./env.ts";
import { onEvent } from "./fuel.ts";
import { logError } from "./log.ts";
import { runtime } from "./site-api.ts";
import type { Started, Wasm } from "./wasm.ts";

/** A task is parked on a promise, or has been woken while it was not. */
type Parked = (() => void) | "woken";

const KEEP_ALIVE_MS = 60_000;

export class Instance {
  readonly wasm: Wasm;
  /** The event on whose behalf the engine is running. */
  context: EventContext | undefined;
  /** Why it trapped. A trap leaves Rust's state unknown, so nothing runs on it afterwards. */
  fatal: Error | undefined;
  /** How many calls into it are under way. */
  #depth = 0;
  readonly #tasks = new Map<number, Parked>();

  constructor(
    public env: Env,
    hostFor: (engine: Instance) => object,
  ) {
    this.wasm = instantiate(hostFor(this));
    this.configure(env);
  }

  configure(env: Env): void {
    this.env = env;
    const { name, id } = site.build;
    const isDev = env.VITRINE_MODE === "dev";
    Object.assign(runtime, { env, site: env.DECO_SITE_NAME ?? name, buildId: id, isDev });
    const { routes, options, plugins, ...settings } = site.fresh;
    const fresh = {
      ...settings,
      routes: Object.keys(routes),
      options: Object.keys(options),
      plugins: plugins.length,
    };
    this.wasm.configure(env, JSON.stringify({ ...site.build, fresh }));
  }

  /** Calls into the engine. Rust catches its own panics, so whatever escapes is a trap. */
  enter<T>(context: EventContext | undefined, call: (wasm: Wasm) => T): T {
    if (this.fatal) throw this.fatal;
    const outer = this.context;
    this.context = context;
    this.#depth++;
    try {
      const outcome = call(this.wasm);
      if (!this.fatal) return outcome;
    } catch (error) {
      this.#die(error);
    } finally {
      this.context = outer;
      this.#depth--;
    }
    throw this.fatal;
  }

  /**
   * For use on a fresh stack. The platform ends a request that is out of CPU time without running
   * `finally`, and may keep the isolate. A call that is still under way then never ends.
   */
  checkForKill(): void {
    if (this.#depth > 0) this.#die("a request was stopped while the engine ran");
  }

  /** Calls into the engine, and sees a task through if the call leaves one. */
  run<T>(context: EventContext | undefined, call: (wasm: Wasm) => Started): T | Promise<T> {
    const started = this.enter(context, call);
    return (typeof started === "number" ? this.drive(context, started) : started) as T;
  }

  async drive(context: EventContext | undefined, task: number): Promise<unknown> {
    // The platform ends a request that has nothing pending as hung, though another may yet wake it.
    const keepAlive = setInterval(() => {}, KEEP_ALIVE_MS);
    try {
      for (;;) {
        await this.#woken(task);
        this.#tasks.delete(task);
        this.checkForKill();
        onEvent();
        const polled = this.enter(context, (wasm) => wasm.poll(task));
        if (typeof polled !== "number") return polled;
      }
    } finally {
      clearInterval(keepAlive);
      this.#tasks.delete(task);
    }
  }

  wake(task: number): void {
    const parked = this.#tasks.get(task);
    this.#tasks.set(task, "woken");
    if (typeof parked === "function") parked();
  }

  #woken(task: number): Promise<void> | undefined {
    if (this.fatal || this.#tasks.get(task) === "woken") return undefined;
    // Once V8 inlines `new Promise`, an older workerd would go on with this task inside the request
    // that wakes it.
    const { promise, resolve } = Promise.withResolvers<void>();
    this.#tasks.set(task, resolve);
    return promise;
  }

  #die(cause: unknown): void {
    if (this.fatal) return;
    this.fatal = new Error(`the engine restarted after a fault (${cause}); try again`);
    const { message } = this.fatal;
    const stack = cause instanceof Error ? cause.stack : undefined;
    logError("render_failed", message, stack);
    // Each task then fails in its own request, rather than hang.
    for (const task of [...this.#tasks.keys()]) this.wake(task);
  }
}
