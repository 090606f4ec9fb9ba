// What `RequestContext.bind` adds to the request being served.

import { AsyncLocalStorage } from "node:async_hooks";
import { activeCall, type SiteRequest } from "../bridge/site-api.ts";

export type RequestState = Partial<Pick<SiteRequest, "signal" | "framework">>;

export const boundRequest = new AsyncLocalStorage<RequestState>();

/** Aborts at the render's deadline, or when the signal that site code bound does. */
export function activeSignal(): AbortSignal | undefined {
  const deadline = activeCall.getStore()?.scope.signal;
  const bound = boundRequest.getStore()?.signal;
  return deadline && bound ? AbortSignal.any([deadline, bound]) : (deadline ?? bound);
}
