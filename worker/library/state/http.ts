// The engine's HTTP routes, as the library uses them.

import type { JsonObject } from "../json.ts";

export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly body: JsonObject,
  ) {
    super(typeof body.message === "string" ? body.message : `The server answered ${status}.`);
  }
}

export function isRefusal(error: unknown, ...statuses: number[]): error is Refusal {
  return error instanceof Refusal && statuses.includes(error.status);
}

export function messageOf(error: unknown): string {
  if (error instanceof TypeError) return "The server cannot be reached.";
  return error instanceof Error ? error.message : String(error);
}

const PATIENCE_MS = 30_000;

export async function request(path: string, init: RequestInit = {}): Promise<Response> {
  const signal = AbortSignal.timeout(PATIENCE_MS);
  const response = await fetch(path, { cache: "no-store", signal, ...init });
  if (response.ok || response.status === 304) return response;
  throw new Refusal(response.status, await response.json().catch(() => ({})));
}

/** A reader of one route, which gives undefined while the route's ETag stays the same. */
export function changesOf<T>(path: string): () => Promise<T | undefined> {
  let tag: string | null = null;
  return async () => {
    const response = await request(path, { headers: tag ? { "if-none-match": tag } : {} });
    if (response.status === 304) return undefined;
    const body: T = await response.json();
    tag = response.headers.get("etag");
    return body;
  };
}

/** A block as it is published at one revision. Its value is undefined if it is deleted. */
export interface Published {
  value: unknown;
  revision: string;
}

export async function readBlock(id: string): Promise<Published> {
  const response = await request(`/.decofile/blocks/${encodeURIComponent(id)}`);
  const revision = (response.headers.get("etag") ?? "").replace(/^W\/|"/g, "");
  return { value: await response.json(), revision };
}
