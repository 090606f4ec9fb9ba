// deco's view of the deployment and of the request being served.

import { activeCall, runtime, type SiteRequest } from "../../bridge/site-api.ts";
import { env } from "../deno-env.ts";

const release = {
  revision: async (): Promise<string> => activeCall.getStore()?.scope.revision ?? runtime.buildId,
};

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

type RequestState = Partial<Pick<SiteRequest, "signal" | "framework">>;

export const RequestContext = {
  active(): RequestState | undefined {
    const scope = activeCall.getStore()?.scope;
    return scope && { signal: scope.signal, framework: scope.framework };
  },
  get signal(): AbortSignal | undefined {
    return activeCall.getStore()?.scope.signal;
  },
  get framework(): SiteRequest["framework"] {
    return activeCall.getStore()?.scope.framework ?? "fresh";
  },
  /** Runs `fn` with one more signal that aborts its fetches. */
  bind<Args extends unknown[], Result>(
    { signal, framework }: RequestState,
    fn: AnyFunction<Args, Result>,
  ): AnyFunction<Args, Result> {
    return (...args) => {
      const call = activeCall.getStore();
      if (!call) return fn(...args);
      const changed: RequestState = {
        signal: signal ? AbortSignal.any([signal, call.scope.signal]) : call.scope.signal,
        framework: framework ?? call.scope.framework,
      };
      const scope = new Proxy(call.scope, {
        get(original, key): unknown {
          const value = Reflect.get(Object.hasOwn(changed, key) ? changed : original, key);
          return typeof value === "function" ? value.bind(original) : value;
        },
      });
      return activeCall.run({ ...call, scope }, fn, ...args);
    };
  },
};
