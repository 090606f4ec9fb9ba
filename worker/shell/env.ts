// What the platform gives a Worker that accepts pushed builds.

import type { Env, EventContext } from "../bridge/env.ts";

export interface Service {
  fetch(request: Request | string, init?: RequestInit): Promise<Response>;
}

/** A Dynamic Worker, by the entrypoints that worker/guest exports. */
export interface LoadedWorker {
  getEntrypoint(name: "Guest" | "GuestControl"): Service;
}

export interface ShellEnv extends Env {
  VITRINE_LOADER: { get(name: string | null, code: () => Promise<object>): LoadedWorker };
  VITRINE_RUNNER?: { getByName(name: string): Service };
}

export interface ShellContext extends EventContext {
  exports: { Gateway(options: object): Service };
}

export function isShell(env: Env): env is ShellEnv {
  return env.VITRINE_LOADER !== undefined;
}
