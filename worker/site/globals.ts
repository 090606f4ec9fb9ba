// Imported first by the Worker's entry, so that no site module runs without these.

import "./function-text.ts";
import { Deno } from "./deno.ts";
import { HIDDEN } from "./deno-env.ts";
import { wrapFetch } from "./site-fetch.ts";

const platformCaches = globalThis.caches;
const listen = globalThis.addEventListener.bind(globalThis);

/** workerd throws on `capture` and `passive`, which mean nothing on a server. */
function addEventListener(
  type: string,
  listener: EventListenerOrEventListenerObject,
  options?: boolean | AddEventListenerOptions,
): void {
  const { once, signal } = typeof options === "object" ? options : ({} as AddEventListenerOptions);
  listen(type, listener, { once, signal });
}

// Workers copy every variable and secret here.
for (const name of Object.keys(process.env)) if (HIDDEN.test(name)) delete process.env[name];

Object.assign(globalThis, {
  Deno,
  // As on Deno 1, with the `location` that deco adds. See cli/bundle/platform-tests.ts.
  window: globalThis,
  location: {},
  // Deno has no `caches.default`. Older apps that see one choose an image engine that fails here.
  caches: { open: (name: string): Promise<Cache> => platformCaches.open(name) },
  addEventListener,
  fetch: wrapFetch(globalThis.fetch.bind(globalThis)),
});
