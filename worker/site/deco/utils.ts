// `@deco/deco/utils`

import { h, type VNode } from "preact";
import { env } from "../deno-env.ts";

export { readFromStream } from "../client/event-stream.ts";

export function isAwaitable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null)?.then === "function";
}

export function notUndefined<Value>(value: Value | null | undefined): value is Value {
  return value !== undefined && value !== null;
}

export function tryOrDefault<Value>(attempt: () => Value, fallback: Value): Value {
  try {
    return attempt();
  } catch {
    return fallback;
  }
}

interface SingleFlight<Value> {
  do(key: string, task: () => Promise<Value>): Promise<Value>;
  run(task: () => Promise<Value>): Promise<Value>;
}

/** Callers that ask for one key at the same time share one run of the task. */
export function singleFlight<Value>(): SingleFlight<Value> {
  const flights = new Map<string | undefined, Promise<Value>>();
  const join = (key: string | undefined, task: () => Promise<Value>): Promise<Value> => {
    const flight = flights.get(key) ?? task().finally(() => flights.delete(key));
    flights.set(key, flight);
    return flight;
  };
  return { do: join, run: (task) => join(undefined, task) };
}

const ADMIN_ORIGINS = [
  "https://admin.deco.cx",
  "https://admin-cx.deco.page",
  "https://admin.decocms.com",
  "https://deco.chat",
  "https://decocms.com",
  "https://studio.decocms.com",
];

function originOf(address: string): string | undefined {
  const url = address.includes("://") ? address : `https://${address}`;
  return URL.canParse(url) ? new URL(url).origin : undefined;
}

export function isAdmin(address: string): boolean {
  const origin = originOf(address);
  const configured = env.get("ADMIN_DOMAINS")?.split(",") ?? [];
  const origins = [...ADMIN_ORIGINS, ...configured.map((one) => originOf(one.trim()))];
  return origin !== undefined && origins.includes(origin);
}

export function adminUrlFor(pageId: string | number, siteId: number): string {
  return `${ADMIN_ORIGINS[0]}/admin/${siteId}/pages/${pageId}?sort=asc`;
}

/** `body` is JSON text. */
export function JsonViewer({ body }: { body: string }): VNode {
  const text = tryOrDefault(() => JSON.stringify(JSON.parse(body), null, 2), body);
  return h("pre", null, text);
}

export function metabasePreview(src: string): VNode {
  return h("iframe", { src, style: "width:100%;height:100vh;border:0" }) as VNode;
}
