// The request and the response that site code gets. They are real ones, which also report their use.

import { isProxy } from "node:util/types";
import type { Observation } from "./wasm.ts";

export interface Watcher {
  observe(what: Observation): void;
  readonly signal: AbortSignal;
}

export type Edit = [method: (typeof WRITES)[number], name: string, value: string];

const READS_ONE = ["get", "has", "getAll"] as const;
const READS_ALL = [
  "entries",
  "forEach",
  "keys",
  "values",
  "getSetCookie",
  Symbol.iterator,
] as const;
const WRITES = ["set", "append", "delete"] as const;
const READS_BODY = ["arrayBuffer", "blob", "bytes", "formData", "json", "text"] as const;

type Report = (use: PropertyKey, args: unknown[]) => void;

/** What to tell of each use of a watched object. */
const reports = new WeakMap<object, Report>();
/** A use by the platform, which reads an object from the inside. */
const COPIED = Symbol("copied");

/** On the prototype, so that `Headers.prototype.get.call(headers, …)` is seen too. */
function watch(prototype: object, members: readonly PropertyKey[]): void {
  for (const member of members) {
    const owner = ownerOf(prototype, member);
    const descriptor = owner && Object.getOwnPropertyDescriptor(owner, member);
    if (!descriptor) continue;
    const slot = descriptor.get ? "get" : "value";
    const original = descriptor[slot];
    function reporting(this: object, ...args: unknown[]): unknown {
      reports.get(this)?.(member, args);
      return Reflect.apply(original, this, args);
    }
    Object.defineProperty(prototype, member, { ...descriptor, [slot]: reporting });
  }
}

function ownerOf(object: object | null, member: PropertyKey): object | null {
  return !object || Object.hasOwn(object, member)
    ? object
    : ownerOf(Object.getPrototypeOf(object), member);
}

const isAmong = <Member>(members: readonly Member[], use: unknown): use is Member =>
  members.includes(use as Member);

/** `edits` gets what site code changes in its headers. */
export function watchRequest(request: Request, watcher: Watcher, edits: Edit[]): Request {
  const { headers } = request;
  reports.set(headers, (use, [name, value]) => {
    if (isAmong(READS_ONE, use)) return watcher.observe(`header:${String(name).toLowerCase()}`);
    if (!isAmong(WRITES, use)) return watcher.observe("headers");
    watcher.observe("edits");
    edits.push([use, String(name), String(value)]);
  });
  reports.set(request, (use) => {
    if (use === "url" || use === "method") return watcher.observe(use);
    watcher.observe("body");
    if (use !== "clone" && use !== COPIED) return;
    watcher.observe("url");
    watcher.observe("headers");
  });
  return Object.defineProperties(request, {
    headers: { value: headers },
    signal: { get: () => watcher.signal },
  });
}

export interface SiteResponse {
  headers: Headers;
  status?: number;
}

/** `ctx.response`. A cached loader that uses it is not kept, since a hit could not. */
export function watchedResponse(watcher: Watcher): SiteResponse {
  const used = (): void => watcher.observe("effect");
  const headers = new Headers();
  reports.set(headers, used);
  let status: number | undefined;
  return {
    headers,
    get status() {
      used();
      return status;
    },
    set status(given) {
      used();
      status = given;
    },
  };
}

function noteArguments(args: unknown[]): void {
  for (const argument of args) {
    if (typeof argument !== "object" || !argument) continue;
    const whole = reports.get(argument);
    if (whole) whole(COPIED, []);
    else if (!isProxy(argument))
      reports.get((argument as RequestInit).headers as object)?.(COPIED, []);
  }
}

const noting: ProxyHandler<CallableFunction> = {
  apply(target, self, args) {
    noteArguments(args);
    return Reflect.apply(target, self, args);
  },
  construct(target, args, newTarget) {
    noteArguments(args);
    return Reflect.construct(
      target,
      args,
      newTarget.prototype === target.prototype ? target : newTarget,
    );
  },
};

/** The platform's own, for the bridge's responses, which hold nothing that is watched. */
export const PlainResponse: typeof Response = Response;
export const plainAppend: Headers["append"] = Headers.prototype.append;

watch(Headers.prototype, [...READS_ONE, ...READS_ALL, ...WRITES]);
watch(Request.prototype, ["url", "method", "body", "clone", ...READS_BODY]);
Reflect.set(Response, "json", new Proxy(Response.json, noting));
for (const name of ["fetch", "structuredClone", "Request", "Response", "Headers"]) {
  const watched = new Proxy(Reflect.get(globalThis, name), noting) as CallableFunction;
  Reflect.set(globalThis, name, watched);
  if (watched.prototype) Reflect.set(watched.prototype, "constructor", watched);
}
