// What the engine asks of site code: one function for each `Operation` of src/host/operation.rs.

import { isProxy } from "node:util/types";
import type { ComponentType } from "preact";
import { blockContext, layoutContext, matchContext, routeContext } from "./block-context.ts";
import { freeze, isPlain, stringify } from "./encode.ts";
import { listRouteFiles, type RouteFile } from "./fresh/files.ts";
import { layered } from "./fresh/layouts.ts";
import { type Plan, serve, serveError, shareState } from "./fresh/serve.ts";
import { linesOf } from "./headers.ts";
import { type Claim, renewClaims } from "./islands/claims.ts";
import { likenessOf } from "./likeness.ts";
import { followCall } from "./marks.ts";
import { install, type SiteModule, siteModules } from "./modules.ts";
import { errorOf, nativeId } from "./natives.ts";
import { sample } from "./samples.ts";
import type { Scope } from "./scope.ts";

type Operation = (scope: Scope, ...args: never[]) => unknown;
type Callable = (...args: unknown[]) => unknown;

/** Runs site code at a position, and gives a real promise for any thenable. */
function at(scope: Scope, position: number, work: () => unknown): unknown {
  return scope.within(position, () => {
    const result = work() as Partial<PromiseLike<unknown>> | undefined;
    return typeof result?.then === "function" ? Promise.resolve(result) : result;
  });
}

/** A section's `loader` as an object: its members run together, and merge over the props. */
async function loadEachProp(loaders: object, props: object, ...rest: unknown[]): Promise<object> {
  const load = async ([name, member]: [string, unknown]) => [
    name,
    typeof member === "function" ? await member(props, ...rest) : member,
  ];
  return { ...props, ...Object.fromEntries(await Promise.all(Object.entries(loaders).map(load))) };
}

function callExport(
  scope: Scope,
  module: SiteModule,
  name: string,
  props: object,
  position: number,
): unknown {
  const { kind, state } = module;
  if (kind === "matchers") {
    const context = matchContext(scope, position, state);
    const verdict = module.call(name, props, context);
    const finish = (value: unknown) => (typeof value === "function" ? value(context) : value);
    return verdict instanceof Promise ? verdict.then(finish) : finish(verdict);
  }
  if (kind === "functions" && name === "default") {
    const context = routeContext(scope, position, { ...(state as object), $live: props });
    const result = Promise.resolve(module.call(name, scope.request, context, props));
    return result.then((value) => (value as { data?: unknown } | undefined)?.data);
  }
  const context = blockContext(scope, position, state);
  if (kind === "handlers") return module.call(name, props, context);
  if (name === "preview") return module.call(name, props, matchContext(scope, position, state));
  const exported = module.exports[name];
  if (typeof exported === "object" && exported)
    return loadEachProp(exported, props, scope.request, context);
  return module.call(name, props, scope.request, context);
}

function runMiddleware(
  scope: Scope,
  module: SiteModule,
  props: unknown,
  position: number,
  last: Callable,
): unknown {
  const from = async (index: number): Promise<unknown> => {
    const middleware = module.middleware[index];
    if (!middleware) return last();
    const context = Object.assign(blockContext(scope, position, module.state), {
      next: () => from(index + 1),
    });
    return middleware(props, scope.request, context);
  };
  return from(0);
}

/** Where the resolvables are within props, which deco passes to `onBeforeResolveProps`. */
function hintsOf(value: unknown): object | null | undefined {
  if (typeof value !== "object" || !value || nativeId(value)) return undefined;
  if (!Array.isArray(value) && !isPlain(value)) return undefined;
  const inner = Object.entries(value).map(([key, member]) => [key, hintsOf(member)]);
  const found = inner.filter(([, hints]) => hints !== undefined);
  if (found.length > 0) return Object.fromEntries(found);
  return "__resolveType" in value ? null : undefined;
}

function classify(value: unknown): string {
  if (value instanceof Response) return "response";
  if (typeof value === "function") return "function";
  const canStream = typeof value === "object" && value && !isProxy(value);
  return canStream && Symbol.asyncIterator in value ? "stream" : "data";
}

const OPERATIONS = {
  SiteModules: siteModules,
  Load: (scope, module: SiteModule, key: string) =>
    scope.outliving(scope.within(0, () => module.load(key))),
  Install: (scope, module: SiteModule, props: unknown) =>
    at(scope, 0, () => install(module, props)),
  BeforeResolve: (scope, module: SiteModule, props: unknown, position: number) =>
    at(scope, position, () => module.call("onBeforeResolveProps", props, hintsOf(props) ?? {})),
  Run: (scope, module: SiteModule, name: string, props: object, position: number) =>
    at(scope, position, () => callExport(scope, module, name, props, position)),
  Middleware: (scope, module: SiteModule, props: unknown, position: number, next: Callable) =>
    at(scope, position, () => runMiddleware(scope, module, props, position, next)),
  Apply: (scope, apply: Callable, position: number, ...args: unknown[]) =>
    at(scope, position, () => apply(...args)),
  ApplyToRequest: (scope, apply: Callable, position: number, role: string) =>
    at(scope, position, () =>
      role === "handler"
        ? apply(scope.request, routeContext(scope, position))
        : apply(matchContext(scope, position, {})),
    ),
  Layout(scope, page: { Component: ComponentType }, layouts: RouteFile[]) {
    const contextFor = (Component: ComponentType) =>
      Object.assign(layoutContext(scope), { Component });
    return at(scope, 0, () => layered(scope, layouts, contextFor, page.Component));
  },
  Sample: sample,
  Stringify: (_, value: unknown) => stringify(value),
  Freeze: (_, value: unknown) => freeze(value),
  Likeness: (_, value: unknown, bytes: number) => likenessOf(value, bytes),
  Open: (_, value: unknown) => value,
  Classify: (_, value: unknown) => classify(value),
  Response: ({ response: { status, headers } }) =>
    `${typeof status === "number" ? status : ""}\n${linesOf(headers)}`,
  Abort: (scope) => scope.abort(),
  Look: (scope, name: string) => freeze(scope.surrounding(name)),
  HeldUp: (scope) => scope.lastHeldUp,
  RouteFiles: (scope) => scope.outliving(scope.within(0, listRouteFiles)),
  Serve: (scope, plan: Plan, rest: () => Promise<unknown>) =>
    at(scope, 0, () => serve(scope, plan, rest)),
  ServeError: (scope, page: NonNullable<Plan["page"]>, failed: unknown) =>
    at(scope, 0, () => serveError(scope, page, errorOf(failed))),
  ShareState: shareState,
  ClaimIslands: (scope, claims: Claim[]) => renewClaims(scope, claims),
  AddEarlyHint: (scope, hint: string) => scope.addEarlyHint(hint),
} satisfies Record<string, Operation>;

/** Those in which site code may wait, and go on later. */
const MAY_WAIT = new Set<keyof typeof OPERATIONS>([
  ...(["Load", "Install", "BeforeResolve", "Run", "Middleware", "Apply"] as const),
  ...(["ApplyToRequest", "Layout", "RouteFiles", "Serve", "ServeError"] as const),
]);

export function operate(scope: Scope, name: keyof typeof OPERATIONS, args: never[]): unknown {
  const operation = OPERATIONS[name] as Operation;
  if (!scope.engine.env.VITRINE_MARKS || !MAY_WAIT.has(name)) return operation(scope, ...args);
  return followCall(scope.engine, () => operation(scope, ...args));
}
