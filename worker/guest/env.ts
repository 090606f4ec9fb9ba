// A pushed build has no bindings but the shell's gateway. These stand in for them.

import type { Env } from "../bridge/env.ts";

export interface GuestEnv extends Record<string, unknown> {
  VITRINE_GATEWAY: Env["ASSETS"];
}

const adapted = new WeakMap<GuestEnv, Env>();

export function withBindings(given: GuestEnv): Env {
  const env = adapted.get(given) ?? adapt(given);
  adapted.set(given, env);
  return env;
}

function adapt({ VITRINE_GATEWAY: gateway, ...variables }: GuestEnv): Env {
  forgiveCacheFailures();
  const STORE = {
    idFromName: (name: string): string => name,
    get(name: string, { locationHint: location = "" } = {}): Env["ASSETS"] {
      const url = `http://shell/?${new URLSearchParams({ name, location })}`;
      return { fetch: (_, init) => gateway.fetch(url, init) };
    },
  };
  // The shell takes every socket, so nothing here asks for `CHANNEL`.
  return { ...variables, ASSETS: gateway, STORE } as unknown as Env;
}

/** On plain workerd a Dynamic Worker's Cache API rejects every call. Sites expect a miss. */
function forgiveCacheFailures(): void {
  const { open } = caches;
  caches.open = async (name: string): Promise<Cache> => {
    const cache = await open(name);
    return {
      match: (...args) => cache.match(...args).catch(() => undefined),
      put: (...args) => cache.put(...args).catch(() => {}),
      delete: (...args) => cache.delete(...args).catch(() => false),
    } as Cache;
  };
}
