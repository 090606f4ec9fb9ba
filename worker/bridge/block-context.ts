// The `ctx` that each kind of block is given.

import type { Scope } from "./scope.ts";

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
  return {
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
}

export function matchContext(scope: Scope, position: number, state: unknown): object {
  const context = blockContext(scope, position, state);
  return Object.assign(context, { request: scope.request, siteId: 0, resolve: context.get });
}

/** What Fresh gives a handler, a layout or one of deco's older functions. */
export function routeContext(scope: Scope, position: number, extraState: object = {}) {
  const state = blockContext(scope, position, extraState);
  Object.defineProperties(state, {
    resolve: { value: state.get },
    pathTemplate: { get: () => scope.pathTemplate },
    url: { get: () => new URL(scope.request.url) },
  });
  return {
    state,
    get params() {
      return scope.params;
    },
    get url() {
      return new URL(scope.request.url);
    },
    get route() {
      return scope.pathTemplate;
    },
  };
}
