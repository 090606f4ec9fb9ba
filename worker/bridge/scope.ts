// One render, as site code sees it. All is fetched from the engine when first used, and the
// engine is told of each use, since that is what decides who may share the result.

import { pairsOf } from "./headers.ts";
import type { EventContext, Instance } from "./instance.ts";
import { unwrap } from "./natives.ts";
import { activeCall, type Device, type SiteRequest } from "./site-api.ts";
import type { Outcome, Started, Wasm } from "./wasm.ts";
import { watchRequest } from "./watched-request.ts";

/** Site code at work. `position` is the number of its place in the decofile, or zero. */
export interface Call {
  scope: Scope;
  position: number;
}

interface Route {
  params: Record<string, string>;
  pathTemplate: string;
}

const SPARE_STACK = new Array(6000).fill(0);
const ignore = (): void => {};

export function activeScope(otherwise: Scope): Call {
  return (activeCall.getStore() as Call | undefined) ?? { scope: otherwise, position: 0 };
}

export class Scope implements SiteRequest {
  readonly #context: EventContext | undefined;
  #request: Request | undefined;
  #response: SiteRequest["response"] | undefined;
  #controller: AbortController | undefined;
  #bag: WeakMap<WeakKey, unknown> | undefined;

  constructor(
    readonly engine: Instance,
    readonly id: number,
  ) {
    this.#context = engine.context;
  }

  enter<T>(call: (wasm: Wasm) => T): T {
    // Throws now if the stack is nearly full. Site code that recurses without end then overflows
    // here, which costs its section, and not inside Wasm, which would cost the whole engine.
    Reflect.apply(ignore, undefined, SPARE_STACK);
    return this.engine.enter(this.#context, call);
  }

  /** Starts from a fresh stack, so that site code that recurses cannot overflow inside Wasm. */
  async ask(call: (wasm: Wasm) => Started): Promise<unknown> {
    await undefined;
    return unwrap(await this.engine.run<Outcome>(this.#context, call));
  }

  /** Keeps the request alive for work that later ones depend on, even if its client leaves. */
  outliving<T>(work: Promise<T>): Promise<T> {
    this.#context?.waitUntil(work.catch(ignore));
    return work;
  }

  within<T>(position: number, work: () => T): T {
    const call: Call = { scope: this, position };
    return activeCall.run(call, work);
  }

  observe<T>(what: string, position = this.#position()): T {
    return this.enter((wasm) => wasm.observe(this.id, position, what)) as T;
  }

  #position(): number {
    const call = activeScope(this);
    return call.scope === this ? call.position : 0;
  }

  get request(): Request {
    this.#request ??= this.#watchedRequest();
    return this.#request;
  }

  #watchedRequest(): Request {
    const described = this.observe<{ url: string; method: string; headers: string }>("request");
    const { url, method } = described;
    const body = method === "GET" ? undefined : this.enter((wasm) => wasm.requestBody(this.id));
    const request = new Request(url, {
      method,
      headers: pairsOf(described.headers),
      body,
      redirect: "manual",
    });
    return watchRequest(
      request,
      (what) => this.observe(what),
      () => this.signal,
    );
  }

  get response(): SiteRequest["response"] {
    if (!this.#response) this.observe("response");
    this.#response ??= { headers: new Headers() };
    return this.#response;
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    return this.#controller.signal;
  }

  abort(): void {
    this.#controller ??= new AbortController();
    this.#controller.abort(new DOMException("The render's time ran out", "TimeoutError"));
  }

  get bag(): WeakMap<WeakKey, unknown> {
    this.#bag ??= new WeakMap();
    return this.#bag;
  }

  get device(): Device {
    return this.observe("device");
  }

  get isBot(): boolean {
    return this.observe("isBot");
  }

  get revision(): string {
    return this.observe("revision");
  }

  get framework(): "htmx" | "fresh" {
    return this.observe("framework");
  }

  get params(): Route["params"] {
    return this.observe<Route>("route").params;
  }

  get pathTemplate(): string {
    return this.observe<Route>("route").pathTemplate;
  }

  noteOffline(): void {
    this.observe("offline");
  }
}
