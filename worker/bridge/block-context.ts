// The `ctx` that each kind of block is given.

import { release } from "./release.ts";
import type { Scope } from "./scope.ts";
import { withSharedState } from "./shared-state.ts";
import { runtime } from "./site-api.ts";

type Invoker = (key: string, props: unknown, select?: string[]) => Promise<unknown>;

/** `invoke(key, props)`, `invoke({key, props})`, or any nesting of such calls and of promises. */
async function invokeAll(call: Invoker, payload: unknown, props?: unknown): Promise<unknown> {
  if (typeof payload === "string") return call(payload, props);
  if (payload instanceof Promise) return payload;
  if (typeof payload !== "object" || !payload)
    throw new TypeError(`ctx.invoke needs the key of a block, not ${payload}`);
  const {
    key,
    props: own,
    select,
  } = payload as { key?: unknown; props?: unknown; select?: string[] };
  if (typeof key === "string") return call(key, own, select);
  const entries = Object.entries(payload as object);
  const results = await Promise.all(entries.map(([, inner]) => invokeAll(call, inner)));
  return Object.fromEntries(entries.map(([name], index) => [name, results[index]]));
}

/** `invoke.site.loaders.x(props)` as well as the direct forms. */
function invokeProxy(call: Invoker, path: string[] = []): unknown {
  const direct = (first: unknown, second?: unknown) =>
    path.length === 0 ? invokeAll(call, first, second) : call(`${path.join("/")}.ts`, first);
  return new Proxy(direct, {
    get: (_, part) =>
      typeof part === "string" && part !== "then" ? invokeProxy(call, [...path, part]) : undefined,
  });
}

export function blockContext(scope: Scope, position: number, state: unknown) {
  const get = (resolvable: unknown) =>
    scope.ask((wasm) => wasm.getBlock(scope.id, position, resolvable));
  const call: Invoker = (key, props, select = []) =>
    scope.ask((wasm) => wasm.invoke(scope.id, position, key, props ?? {}, select.map(String)));
  const context = {
    // An app's state may have these names for things of its own.
    release,
    resolve: get,
    site: { id: 0, name: runtime.site },
    get url() {
      return new URL(scope.observe<string>("href", position));
    },
    get vary() {
      return vary(scope, position);
    },
    ...(state as object),
    get,
    invoke: invokeProxy(call),
    bag: scope.bag,
    get response() {
      return scope.response;
    },
    get device() {
      return scope.device;
    },
    get isBot() {
      return scope.isBot;
    },
    get revision() {
      return scope.revision;
    },
    get isInvoke() {
      return scope.observe<boolean>("isInvoke", position);
    },
    get resolverId() {
      return scope.observe<string>("resolverId", position);
    },
    get resolveChain() {
      return scope.observe<unknown[]>("resolveChain", position);
    },
    get flags() {
      return scope.observe<unknown[]>("flags", position);
    },
  };
  return withSharedState(context, "global", scope, position);
}

/** What section links vary by, and whether the response may be cached. */
function vary(scope: Scope, position: number): object {
  return {
    push(...keys: unknown[]): void {
      for (const key of keys) scope.observe(`vary:${key}`, position);
    },
    build: () => scope.observe<string>("vary", position),
    get shouldCache() {
      return scope.observe<boolean>("shouldCache", position);
    },
    set shouldCache(isAllowed) {
      if (!isAllowed) scope.observe("private", position);
    },
  };
}

export function matchContext(scope: Scope, position: number, state: unknown): object {
  const context = blockContext(scope, position, state);
  return Object.assign(context, { request: scope.request, siteId: 0, resolve: context.get });
}

/** What deco gives a handler or one of its older functions. */
export function routeContext(scope: Scope, position: number, extraState: object = {}) {
  const state = blockContext(scope, position, extraState);
  Object.defineProperties(state, {
    resolve: { value: state.get },
    pathTemplate: { get: () => scope.pathTemplate, configurable: true },
    routes: { get: () => scope.observe("routes", position), configurable: true },
    url: { get: () => scope.url },
  });
  return {
    state,
    basePath: "",
    destination: "route",
    get params() {
      return scope.params;
    },
    get url() {
      return scope.url;
    },
    get route() {
      return scope.pathTemplate;
    },
    get isPartial() {
      return scope.url.searchParams.has("fresh-partial");
    },
  };
}

/** What Fresh gives `_app.tsx` and a layout around one of deco's pages. */
export function layoutContext(scope: Scope): object {
  const context = routeContext(scope, 0);
  withSharedState(context.state, "state", scope, 0);
  return context;
}
