// deco's view of the deployment and of the request being served.

import { release } from "../../bridge/release.ts";
import { activeCall, runtime, type SiteRequest } from "../../bridge/site-api.ts";
import { activeSignal, boundRequest, type RequestState } from "../bound-request.ts";
import { env } from "../deno-env.ts";

let instance: { id: string; startedAt: Date } | undefined;

/** Its fields are read when asked for, since the Worker's settings arrive with the first request. */
export const context = {
  siteId: 0,
  release,
  get site(): string {
    return runtime.site;
  },
  get isDeploy(): boolean {
    return !runtime.isDev;
  },
  get isPreview(): boolean {
    return env.get("DECO_PREVIEW") === "true";
  },
  get deploymentId(): string | undefined {
    return env.get("DENO_DEPLOYMENT_ID");
  },
  get platform(): string {
    return runtime.isDev ? "localhost" : "cloudflare";
  },
  get instance(): { id: string; startedAt: Date } {
    instance ??= { id: crypto.randomUUID(), startedAt: new Date() };
    return instance;
  },
  get request(): RequestState | undefined {
    return RequestContext.active();
  },
};

type AnyFunction<Args extends unknown[], Result> = (...args: Args) => Result;

export const Context = {
  active: (): typeof context => context,
  /** An isolate serves one site, so there is no other context to bind. */
  bind: <Bound>(_context: unknown, fn: Bound): Bound => fn,
};

export const RequestContext = {
  active(): RequestState | undefined {
    return activeCall.getStore() && { signal: activeSignal(), framework: RequestContext.framework };
  },
  get signal(): AbortSignal | undefined {
    return activeSignal();
  },
  get framework(): SiteRequest["framework"] {
    return boundRequest.getStore()?.framework ?? activeCall.getStore()?.scope.framework ?? "fresh";
  },
  /** Runs `fn` with one more signal that aborts its fetches. */
  bind<Args extends unknown[], Result>(
    state: RequestState,
    fn: AnyFunction<Args, Result>,
  ): AnyFunction<Args, Result> {
    return (...args) => boundRequest.run(state, fn, ...args);
  },
};
