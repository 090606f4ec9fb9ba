// What src/edge exports.

/** The outcome itself, or the number of a task to poll for it. */
export type Started = unknown;
/** Undefined once the render has ended. A failure is a failed value (see natives.ts). */
export type Outcome = [ok: boolean, value: unknown] | undefined;

/** What site code reads or uses of its render. `observe` in src/resolve/callbacks.rs takes them. */
export type Observation =
  | ("href" | "path" | "device" | "isBot" | "revision" | "framework" | "route" | "routes" | "flags")
  | ("resolverId" | "resolveChain" | "isInvoke" | "run" | "request" | "response" | "state")
  | ("url" | "method" | "body" | "headers" | "edits" | "vary" | "shouldCache" | "cacheAllowed")
  | ("context" | "effect" | "private" | "offline")
  | `${"header" | "bag" | "state" | "global" | "vary"}:${string}`;

/** A reply and whether to tell the Channels, or the cause of a failure. */
type Handled = [Uint8Array<ArrayBuffer>, boolean] | string;

export interface Wasm {
  configure(env: object, build: string): void;
  poll(task: number): Started;
  fetch(request: Request, method: string, url: string, headers: string): Started;
  endStream(lease: number, error: unknown): void;

  storeHandle(state: object, message: Uint8Array): Handled;
  storeHandleCode(state: object, message: Uint8Array): Handled;
  storeNotify(state: object, after: string): Started;

  channelReceive(id: string, port: object, frame: string | ArrayBuffer): void;
  channelPublished(id: string, port: object): void;
  channelClose(id: string): void;
  channelKeys(frame: string | ArrayBuffer): string[];
  channelApology(key: string, cause: string): string;
  channelSave(end: object, kind: string, name: string, text?: string): unknown;
  channelSaved(end: object): unknown;

  codeOpen(port: object): void;
  codeRunning(isNews: boolean): Started;
  codeFor(path: string, isUpgrade: boolean): Started;
  codeRecipe(build: string): Started;
  codePart(file: string, place: number): Started;
  codeReport(origin: string): Started;

  runningCall(): number | undefined;
  resumeCall(id: number): boolean;

  getBlock(render: number, position: number, resolvable: unknown): Started;
  invoke(render: number, position: number, key: string, props: unknown, select: string[]): Started;
  force(render: number, position: number, native: number): Started;
  observe(render: number, position: number, what: Observation): unknown;
  requestBody(render: number): Uint8Array<ArrayBuffer> | undefined;
  readSection(render: number, native: number, part: "props" | "metadata"): unknown;
  drawSection(render: number, native: number, props: unknown, contexts: string): string | undefined;
  addToHead(render: number, html: string, key?: string): void;
  addIslandClaim(render: number, claim: object): void;
  noteEarlyHint(render: number, hint: string): void;
  setLanguage(render: number, language: string): void;
  drawDocument(render: number, element: unknown): Outcome;
  link(render: number, props: string, href: string | undefined): string | Outcome;
}
