// Where the bridge enters site code.

import type { SiteRequest } from "./site-api.ts";

export function whileRunning<T>(_scope: SiteRequest, work: () => T): T {
  return work();
}

export function onEvent(): void {}

export function lastStoppedAt(): number | undefined {
  return undefined;
}
