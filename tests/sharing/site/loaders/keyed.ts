import type { Task } from "../tasks.ts";

export { onBeforeResolveProps, perform as default } from "../tasks.ts";

export const cache = { maxAge: 600 };

/** Covers what is constant or in the URL, and nothing of the visitor. */
export function cacheKey({ key, isKeyedByUrl }: Task, request: Request) {
  return isKeyedByUrl ? `${key} ${request.url}` : key;
}
