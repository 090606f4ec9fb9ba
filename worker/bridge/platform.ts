// The platform's timers, network and parsers. Bytes from the engine are views of its memory, so
// whatever outlives the call copies them first.

import type { Env } from "./env.ts";
import { linesOf, pairsOf } from "./headers.ts";

interface Cancellable {
  done: Promise<unknown>;
  cancel(): void;
}

interface Pattern {
  exec(url: string): { pathname: { groups: Record<string, string | undefined> } } | null;
}

declare const URLPattern: new (parts: { pathname: string; search?: string }) => Pattern;

const PATTERNS_KEPT = 1000;
const PIECE_BYTES = 256 * 1024;
export const CONTENT = "http://store/";
export const LEDGER_OF_BUILDS = "http://store/code";
const GONE = 410;
const readers = new WeakMap<Request, ReadableStreamDefaultReader<Uint8Array>>();
const patterns = new Map<string, Pattern>();

export function sleep(ms: number): Cancellable {
  let cancel = (): void => {};
  const done = new Promise<void>((resolve) => {
    const timer = setTimeout(resolve, ms);
    // It resolves either way, which frees the engine's callbacks on it at once.
    cancel = () => resolve(clearTimeout(timer));
  });
  return { done, cancel };
}

export function request(
  method: string,
  url: string,
  headers: string,
  bytes: Uint8Array,
): Cancellable {
  const controller = new AbortController();
  const { signal } = controller;
  const body = method === "GET" ? undefined : bytes.slice();
  const init = { method, headers: pairsOf(headers), body, signal };
  const send = async () => {
    const response = await fetch(url, { ...init, redirect: "manual" });
    return [response.status, linesOf(response.headers), response];
  };
  return { done: send(), cancel: () => controller.abort() };
}

export function testPattern(pattern: string, input: string): boolean {
  return new RegExp(pattern).test(input);
}

/** A template of deco's is a URL, so it may have a query. One of Fresh's is only ever a path. */
export function matchRoute(template: string, url: string, isPath: boolean): string | undefined {
  const key = `${isPath}${template}`;
  let pattern = patterns.get(key);
  if (!pattern) {
    const { pathname, search } = isPath
      ? { pathname: template, search: "" }
      : new URL(template, "http://localhost");
    pattern = new URLPattern(search ? { pathname, search } : { pathname });
    if (patterns.size >= PATTERNS_KEPT) patterns.clear();
    patterns.set(key, pattern);
  }
  const match = pattern.exec(url);
  if (!match) return undefined;
  return JSON.stringify(match.pathname.groups, (_, group) => group ?? (isPath ? "" : undefined));
}

/** The fields, or null if their text is longer than `maxText`. */
export async function parseMultipart(
  type: string,
  body: Uint8Array,
  maxText: number,
): Promise<unknown[] | null> {
  const copy = body.slice();
  const fields = [...(await new Response(copy, { headers: { "content-type": type } }).formData())];
  release(copy);
  const length = fields
    .flat()
    .reduce((sum, part) => sum + (typeof part === "string" ? part.length : 0), 0);
  return length > maxText ? null : fields;
}

export async function verifyRs256(
  jwk: string,
  signed: Uint8Array,
  signature: Uint8Array,
): Promise<boolean> {
  const [data, proof] = [signed.slice(), signature.slice()];
  const algorithm = { name: "RSASSA-PKCS1-v1_5", hash: "SHA-256" };
  const { kty, n, e } = JSON.parse(jwk);
  const key = await crypto.subtle.importKey("jwk", { kty, n, e }, algorithm, false, ["verify"]);
  return crypto.subtle.verify(algorithm, key, proof, data);
}

/** The body's chunks, or null if there are more than `max` bytes. */
export async function readBody({ body }: Body, signedMax: number): Promise<Uint8Array[] | null> {
  const max = signedMax >>> 0;
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body ?? []) {
    size += chunk.length;
    if (size > max) return null;
    chunks.push(chunk);
  }
  return chunks;
}

/** A request's next chunks, and whether they are its last. */
export async function readPiece(request: Request): Promise<[Uint8Array[], boolean]> {
  const reader = readers.get(request) ?? request.body?.getReader();
  if (!reader) return [[], true];
  readers.set(request, reader);
  const chunks: Uint8Array[] = [];
  for (let size = 0; size < PIECE_BYTES; ) {
    const { done, value } = await reader.read();
    if (done) return [chunks, true];
    chunks.push(value);
    size += value.length;
  }
  return [chunks, false];
}

export async function skipBody(request: Request, max: number): Promise<void> {
  for (let size = 0; size < max; size += PIECE_BYTES) {
    const [chunks, isLast] = await readPiece(request);
    chunks.forEach(release);
    if (isLast) return;
  }
}

/** Frees bytes that have been copied. Left to the collector, a publish's copies fill the isolate. */
export function release({ buffer, byteLength }: Uint8Array): void {
  const whole = buffer as ArrayBuffer & { transfer(length: number): unknown };
  if (byteLength > 0 && byteLength === whole.byteLength) whole.transfer(0);
}

export async function openAsset(env: Env, name: string): Promise<Response> {
  const response = await env.ASSETS.fetch(`http://assets/${name}`);
  if (!response.ok) throw new Error(`the build's asset ${name} answered ${response.status}`);
  return response;
}

export async function callStore(
  { STORE }: Env,
  name: string,
  locationHint: string | undefined,
  message: Uint8Array<ArrayBuffer>,
  url = CONTENT,
): Promise<Response> {
  // A new stub each time, since one that has thrown stays broken.
  const store = STORE.get(STORE.idFromName(name), { locationHint });
  try {
    const response = await store.fetch(url, { method: "POST", body: message });
    if (!response.ok) throw new Error(await response.text());
    return response;
  } finally {
    release(message);
  }
}

/** False if the Channel is gone. An id from another namespace can never be reached from here. */
export async function tellChannel({ CHANNEL }: Env, channel: string): Promise<boolean> {
  let id: unknown;
  try {
    id = CHANNEL.idFromString(channel);
  } catch {
    return false;
  }
  const { status } = await CHANNEL.get(id).fetch("http://channel/published");
  if (status >= 500) throw new Error(`it answered ${status}`);
  return status !== GONE;
}

export async function openSocket(
  { CHANNEL }: Env,
  url: string,
  headers: string,
): Promise<Response> {
  return CHANNEL.get(CHANNEL.newUniqueId()).fetch(url, { headers: pairsOf(headers) });
}
