// `invoke.site.loaders.x(props)` and `invoke({a: call, b: call})`, as calls to `/live/invoke`.

import { type InvokeInit, post } from "./invoke-request.ts";

export interface Call {
  key: string;
  props?: unknown;
  select?: string[];
}

type Fetcher = InvokeInit["fetcher"];
type Invoke = (payload: object, init?: InvokeInit) => Promise<unknown>;
type Create = (key: string) => (props?: unknown, init?: InvokeInit) => Promise<unknown>;

export interface BlockPath {
  (props?: unknown, init?: InvokeInit): InvokeAwaiter;
  [segment: string]: BlockPath;
}

export type InvokeProxy = Invoke & Record<string, BlockPath>;

/** A call that is sent when it is first awaited, so that it can go into a batch instead. */
export class InvokeAwaiter implements PromiseLike<unknown> {
  private result: Promise<unknown> | undefined;

  constructor(
    private readonly invoker: (call: Call, init?: InvokeInit) => Promise<unknown>,
    readonly payload: Call,
    private readonly init?: InvokeInit,
  ) {}

  get(): Call {
    return this.payload;
  }

  // biome-ignore lint/suspicious/noThenProperty: awaiting it is what sends the call
  then: Promise<unknown>["then"] = (fulfilled, rejected) => this.send().then(fulfilled, rejected);
  catch: Promise<unknown>["catch"] = (rejected) => this.send().catch(rejected);
  finally: Promise<unknown>["finally"] = (settled) => this.send().finally(settled);

  private send(): Promise<unknown> {
    this.result ??= this.invoker(this.payload, this.init);
    return this.result;
  }
}

function isCall(payload: object): payload is Call {
  return typeof (payload as Partial<Call>).key === "string";
}

function unwrap(payload: unknown): unknown {
  if (payload instanceof InvokeAwaiter) return payload.payload;
  if (typeof payload !== "object" || payload === null || isCall(payload)) return payload;
  return Object.fromEntries(Object.entries(payload).map(([name, item]) => [name, unwrap(item)]));
}

function invokerFor(fetcher: Fetcher): Invoke {
  return (given, init) => {
    const payload = unwrap(given) as object;
    const options = { ...init, fetcher: init?.fetcher ?? fetcher };
    // The single route does not decode its key, so one that a URL would change goes as a batch.
    if (!isCall(payload) || !/^[\w$@./-]+$/.test(payload.key)) {
      return post("/live/invoke", payload, options);
    }
    const query = new URLSearchParams(payload.select?.map((path) => ["select", path])).toString();
    return post(`/live/invoke/${payload.key}${query && `?${query}`}`, payload.props ?? {}, options);
  };
}

function blockPath(invoke: Invoke, segments: string[]): unknown {
  const call = (props?: unknown, init?: InvokeInit): InvokeAwaiter =>
    new InvokeAwaiter(invoke, { key: `${segments.join("/")}.ts`, props }, init);
  return new Proxy(segments.length === 0 ? invoke : call, {
    // With a `then`, returning the proxy from an async function would never finish.
    get: (_, segment) =>
      typeof segment === "symbol" || segment === "then"
        ? undefined
        : blockPath(invoke, [...segments, segment]),
  });
}

/** `Paths` may describe the blocks that the proxy reaches. */
export function proxy<Paths = InvokeProxy>(fetcher?: Fetcher): Paths {
  return blockPath(invokerFor(fetcher), []) as Paths;
}

export function withManifest(fetcher?: Fetcher): { invoke: Invoke; create: Create } {
  const invoke = invokerFor(fetcher);
  return { invoke, create: (key) => (props, init) => invoke({ key, props }, init) };
}

export function forApp(fetcher?: Fetcher): { invoke: InvokeProxy; create: Create } {
  return { ...withManifest(fetcher), invoke: proxy(fetcher) };
}
