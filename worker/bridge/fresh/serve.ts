// Runs the middleware and the route that the engine chose, as Fresh would.

import type { ComponentType } from "preact";
import type { Exports } from "../../bundled-site.ts";
import { blockContext } from "../block-context.ts";
import { linesOf } from "../headers.ts";
import { unwrap } from "../natives.ts";
import type { Scope } from "../scope.ts";
import { SharedState } from "../shared-state.ts";
import { runtime } from "../site-api.ts";
import type { RouteFile } from "./files.ts";
import { layered } from "./layouts.ts";

interface Page {
  file: RouteFile;
  /** Outermost first. */
  layouts: RouteFile[];
  status: number;
}

/** Made in src/fresh/table.rs. */
export interface Plan {
  middleware: RouteFile[];
  page?: Page;
  notFound?: Page;
  destination: string;
  route: string;
  params: Record<string, string>;
}

type Context = ReturnType<typeof newContext>;
type Handler = (request: Request, context: Context) => Response | Promise<Response>;

const METHODS = ["GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS", "PATCH"];
const contexts = new WeakMap<Scope, Context>();

function newContext(scope: Scope, { destination, route, params, notFound }: Plan) {
  let url: URL | undefined;
  const unset = (..._: unknown[]): Promise<Response> => {
    throw new Error("only a route's handler can render");
  };
  const context = {
    state: newState(scope),
    params,
    route,
    pattern: route,
    destination,
    basePath: "",
    config: { dev: runtime.isDev, basePath: "", plugins: [] },
    data: undefined as unknown,
    error: undefined as unknown,
    Component: (() => null) as ComponentType,
    next: unset,
    render: unset,
    async renderNotFound(data?: unknown): Promise<Response> {
      context.data = data;
      return notFound ? runPage(scope, notFound, context) : new Response(null, { status: 404 });
    },
    remoteAddr: {
      transport: "tcp",
      port: 0,
      get hostname() {
        return scope.request.headers.get("cf-connecting-ip") ?? "127.0.0.1";
      },
    },
    get url(): URL {
      url ??= scope.url;
      // Routes are matched so, and a guard must see the same path.
      url.pathname = url.pathname.replace(/\/+/g, "/");
      return url;
    },
    get isPartial(): boolean {
      return context.url.searchParams.has("fresh-partial");
    },
  };
  return context;
}

/** It is empty, but inherits what older versions of deco put there before any middleware ran. */
function newState(scope: Scope): Record<string, unknown> {
  const state = {};
  const makers: Record<string, () => unknown> = {
    global: () => ({}),
    invoke: () => blockContext(scope, 0, {}).invoke,
    resolve: () => blockContext(scope, 0, {}).get,
  };
  const inherited = {};
  for (const [name, make] of Object.entries(makers)) {
    const keep = (value: unknown): unknown => {
      const own = { value, writable: true, enumerable: true, configurable: true };
      return Reflect.get(Object.defineProperty(state, name, own), name);
    };
    const get = name === "global" ? () => keep(make()) : make;
    Object.defineProperty(inherited, name, { get, set: keep });
  }
  return Object.setPrototypeOf(state, inherited);
}

/** `rest` answers as if the site had no routes or middleware. */
export async function serve(scope: Scope, plan: Plan, rest: () => Promise<unknown>) {
  const context = newContext(scope, plan);
  contexts.set(scope, context);
  const loaded = await scope.outliving(Promise.all(plan.middleware.map((file) => file.load())));
  const handlers = loaded.flatMap(({ handler }) => handler ?? []) as Handler[];

  /** What the middleware was given, to tell from what it changed. */
  let given: { headers: string; body: unknown } | undefined;
  const giving = (response: unknown): Response => {
    if (loaded.length > 0 && response instanceof Response) {
      given = { headers: linesOf(response.headers), body: response.body };
    }
    return response as Response;
  };
  const { page } = plan;
  if (page) handlers.push(async () => giving(await runPage(scope, page, context)));
  context.next = async () => {
    const handler = handlers.shift();
    if (!handler) return giving(await rest());
    try {
      return await handler(scope.request, context);
    } catch (error) {
      if (error instanceof Error && error.name === "NotFound") return context.renderNotFound();
      throw error;
    }
  };
  const response = await context.next();
  return { ...described(response), given: given?.headers, isGiven: given?.body === response.body };
}

/** `_500`, for a request that `serve` has failed. */
export async function serveError(scope: Scope, page: Page, error: unknown): Promise<object> {
  const context = Object.assign(contexts.get(scope) as Context, { error });
  return described(await runPage(scope, page, context));
}

/** The state as it is now, and how its members look. */
export function shareState(scope: Scope): unknown[] {
  const shared = new SharedState(contexts.get(scope)?.state);
  return [shared, shared.looks()];
}

function described(response: unknown): object {
  if (!(response instanceof Response)) throw new TypeError("the handler gave no Response");
  return { response, status: response.status, headers: linesOf(response.headers) };
}

async function runPage(scope: Scope, page: Page, context: Context): Promise<Response> {
  const exports = await scope.outliving(page.file.load());
  context.render = async (data, init) => {
    if (!exports.default) throw new Error("this route has no component to render");
    context.data = data;
    return render(scope, page, context, init as ResponseInit | undefined);
  };
  return handlerOf(exports, scope.request.method, page.status !== 200)(scope.request, context);
}

function handlerOf(exports: Exports, method: string, takesAny: boolean): Handler {
  const { handler, handlers } = exports;
  if (typeof handler === "function") return handler as Handler;
  if (handlers && !handler) throw new Error('a route exports "handler", not "handlers"');
  const draw: Handler = (_, context) => context.render(context.data);
  if (takesAny) return draw;
  const table = { ...(handler as Record<string, Handler | undefined>) };
  if (exports.default) table.GET ??= draw;
  table.HEAD ??= table.GET;
  const allowed = METHODS.filter((name) => table[name]);
  const refuse = (): Response =>
    new Response(null, { status: 405, headers: { allow: allowed.join(", ") } });
  return (allowed.includes(method) && table[method]) || refuse;
}

async function render(
  scope: Scope,
  { file, layouts, status }: Page,
  context: Context,
  init: ResponseInit | undefined,
): Promise<Response> {
  try {
    const contextFor = (Component: ComponentType): object => ({ ...context, Component });
    const element = await layered(scope, [...layouts, file], contextFor);
    const html = unwrap(
      scope.enterToDraw((wasm) => wasm.drawDocument(scope.id, element)),
    ) as string;
    const headers = new Headers(init?.headers);
    if (!headers.has("content-type")) headers.set("content-type", "text/html; charset=utf-8");
    return new Response(html, { ...init, status: init?.status ?? status, headers });
  } catch (thrown) {
    if (thrown instanceof Response) return thrown;
    throw thrown;
  }
}
