// One render, as site code sees it. All is fetched from the engine when first used, and the
// engine is told of each use, since that is what decides who may share the result.

import { Bag } from "./bag.ts";
import { connectionsOf, type Waiter } from "./connections.ts";
import type { EventContext } from "./env.ts";
import { lastStoppedAt, whileRunning } from "./fuel.ts";
import { pairsOf } from "./headers.ts";
import type { Inherited } from "./inherited.ts";
import type { Instance } from "./instance.ts";
import { resumingAfter } from "./marks.ts";
import { unwrap } from "./natives.ts";
import { release } from "./platform.ts";
import { activeCall, type Device, type SiteRequest } from "./site-api.ts";
import type { SteadyRandom } from "./steady-random.ts";
import type { Observation, Outcome, Started, Wasm } from "./wasm.ts";
import { type Edit, plainAppend, watchedResponse, watchRequest } from "./watched-request.ts";

/** Site code at work. `position` is the number of its place in the decofile, or zero. */
export interface Call {
  scope: Scope;
  position: number;
}

interface Route {
  params: Record<string, string>;
  pathTemplate: string;
}

/** As arguments, these take the stack that a call into the engine may need: more if it draws. */
const [SPARE_STACK, SPARE_STACK_TO_DRAW] = [1500, 6000].map((length) =>
  Array.from({ length }, () => 0),
) as [number[], number[]];
/** A larger body is not copied for each cached loader. They share its request, and are not kept. */
const COPIED_BODY_BYTES = 64 * 1024;
const ignore = (): void => {};

export function activeScope(otherwise: Scope): Call {
  return (activeCall.getStore() as Call | undefined) ?? { scope: otherwise, position: 0 };
}

export class Scope implements SiteRequest {
  readonly #context: EventContext | undefined;
  /** By the run of a cached loader that each is for. The others share number 0. */
  #requests: Map<number, Request> | undefined;
  #hasLargeBody = false;
  #edits: Edit[] | undefined;
  #waiter: Waiter | undefined;
  #response: SiteRequest["response"] | undefined;
  #controller: AbortController | undefined;
  #bag: Bag | undefined;
  /** From the component that is drawing a child section. */
  inherited: Inherited | undefined;

  constructor(
    readonly engine: Instance,
    readonly id: number,
    readonly spinMs: number,
    readonly steadyRandom?: SteadyRandom,
  ) {
    this.#context = engine.context;
  }

  enterToDraw<T>(call: (wasm: Wasm) => T): T {
    return this.enter(call, SPARE_STACK_TO_DRAW);
  }

  enter<T>(call: (wasm: Wasm) => T, spare = SPARE_STACK): T {
    // Throws now if the stack is nearly full. Site code that recurses without end then overflows
    // here, which costs its section, and not inside Wasm, which would cost the whole engine.
    Reflect.apply(ignore, undefined, spare);
    return this.engine.enter(this.#context, call);
  }

  /** Starts from a fresh stack, so that site code that recurses cannot overflow inside Wasm. */
  async ask(call: (wasm: Wasm) => Started): Promise<unknown> {
    await undefined;
    this.engine.checkForKill();
    return unwrap(await resumingAfter(this.engine.run<Outcome>(this.#context, call)));
  }

  /** Keeps the request alive for work that later ones depend on, even if its client leaves. */
  outliving<T>(work: Promise<T>): Promise<T> {
    this.#context?.waitUntil(work.catch(ignore));
    return work;
  }

  within<T>(position: number, work: () => T): T {
    const call: Call = { scope: this, position };
    return activeCall.run(call, whileRunning, call, work) as T;
  }

  observe<T>(what: Observation, position = this.#position()): T {
    return this.enter((wasm) => wasm.observe(this.id, position, what)) as T;
  }

  #position(): number {
    const call = activeScope(this);
    return call.scope === this ? call.position : 0;
  }

  /**
   * A cached loader gets a request of its own. What other blocks have remembered by the shared one,
   * as a key or a property, would otherwise reach it with no read to show for it.
   */
  get request(): Request {
    this.#requests ??= new Map();
    const run = this.observe<number>("run");
    const request = this.#requests.get(this.#hasLargeBody ? 0 : run) ?? this.#newRequest(run);
    this.#requests.set(run, request);
    if (run !== 0 && this.#hasLargeBody) this.observe("private");
    return request;
  }

  #newRequest(run: number): Request {
    const described = this.observe<{ url: string; method: string; headers: string }>("request");
    const { url, method } = described;
    const body = method === "GET" ? undefined : this.enter((wasm) => wasm.requestBody(this.id));
    const headers = pairsOf(described.headers);
    const request = new Request(url, { method, headers, body, redirect: "manual" });
    this.#edits ??= [];
    for (const [edit, name, value] of this.#edits) request.headers[edit](name, value);
    if (body && body.length > COPIED_BODY_BYTES) {
      this.#hasLargeBody = true;
      release(body);
    }
    const isShared = run === 0 || this.#hasLargeBody;
    watchRequest(request, this, isShared ? this.#edits : []);
    if (isShared) this.#requests?.set(0, request);
    return request;
  }

  get response(): SiteRequest["response"] {
    if (!this.#response) this.observe("response");
    this.#response ??= watchedResponse(this);
    return this.#response;
  }

  /** Unlike other uses of the response, this one can be repeated for a section that is reused. */
  addEarlyHint(hint: string): void {
    plainAppend.call(this.response.headers, "link", hint);
    this.enter((wasm) => wasm.noteEarlyHint(this.id, String(hint)));
  }

  /** What a cached loader can find here besides the request: an entry of the bag, or the edits. */
  surrounding(name: string): unknown[] {
    return (name === "edits" ? this.#edits : this.#bag?.entryNamed(name)) ?? [];
  }

  connecting<T>(fetching: Promise<T>): Promise<T> {
    this.#waiter ??= { queued: 0 };
    return resumingAfter(connectionsOf(this.#context ?? this).track(this.#waiter, fetching));
  }

  /** When it was last held up through no fault of its own: in the queue, or by code that spun. */
  get lastHeldUp(): number | undefined {
    const movedUp = this.#waiter && connectionsOf(this.#context ?? this).lastMovedUp(this.#waiter);
    return Math.max(movedUp ?? 0, lastStoppedAt() ?? 0) || undefined;
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    return this.#controller.signal;
  }

  abort(): void {
    this.#controller ??= new AbortController();
    this.#controller.abort(new DOMException("The render's time ran out", "TimeoutError"));
  }

  get bag(): Bag {
    this.#bag ??= new Bag((name) => this.observe(name));
    return this.#bag;
  }

  get url(): URL {
    return new URL(this.observe<string>("href"));
  }

  get path(): string {
    return this.observe("path");
  }

  /** The saved blocks, unresolved. */
  blocks(): Promise<unknown> {
    const position = this.#position();
    return this.ask((wasm) => wasm.getBlock(this.id, position, { __resolveType: "resolvables" }));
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
