// The instance that serves this isolate.

import type { Env } from "./env.ts";
import { onEvent } from "./fuel.ts";
import { hostFor } from "./host.ts";
import { Instance } from "./instance.ts";

let current: Instance | undefined;

/** For the start of an event. */
export function engineFor(env: Env): Instance {
  onEvent();
  current?.checkForKill();
  if (!current || current.fatal) current = new Instance(env, hostFor);
  else if (current.env !== env) current.configure(env);
  return current;
}
