// `fetch` as code written for Deno expects it, bound to the request being served.

import { activeCall, runtime } from "../bridge/site-api.ts";
import { activeSignal } from "./bound-request.ts";
import { readFileSync } from "./data-files.ts";

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;
/** workerd throws on the other modes. */
const CACHE_MODES = new Set(["no-store"]);
/** Deno always sends these, and some APIs refuse a request without them. */
const DEFAULT_HEADERS = { accept: "*/*", "accept-language": "*", "user-agent": "Vitrine" };

export function wrapFetch(platformFetch: typeof fetch): typeof fetch {
  return async (input, init) => {
    const request = input instanceof Request ? input : undefined;
    const url = absoluteUrl(request?.url ?? String(input));
    if (url.protocol === "file:") return new Response(readFileSync(url));

    if (url.host && !LOOPBACK.test(url.hostname) && runtime.env.VITRINE_OFFLINE === "true") {
      activeCall.getStore()?.scope.noteOffline();
      throw new TypeError(`fetch to ${url.host} was refused, because Vitrine runs with --offline`);
    }

    const options = supportedOptions(init);
    const signals = [options.signal ?? request?.signal, activeSignal()].filter(
      (one) => one != null,
    );
    if (signals.length > 0) options.signal = AbortSignal.any(signals);
    options.headers = new Headers(options.headers ?? request?.headers);
    for (const [name, value] of Object.entries(DEFAULT_HEADERS)) {
      if (!options.headers.has(name)) options.headers.set(name, value);
    }

    const fetching = platformFetch(input, options);
    const response = await (activeCall.getStore()?.scope.connecting(fetching) ?? fetching);
    if (init?.redirect === "error" && [301, 302, 303, 307, 308].includes(response.status)) {
      throw new TypeError(`fetch to ${url.host} was redirected, and its redirect mode is "error"`);
    }
    return response;
  };
}

function absoluteUrl(text: string): URL {
  if (URL.canParse(text)) return new URL(text);
  // The query may hold a key.
  throw new TypeError(`fetch needs an absolute URL, not "${text.replace(/\?.*/s, "")}"`);
}

function supportedOptions(init: RequestInit | undefined): RequestInit {
  // A Request can stand for the options, and spreading one gives nothing.
  if (init instanceof Request) {
    const { method, headers, body, redirect, signal } = init;
    return { method, headers, body, redirect, signal };
  }
  const { cache, credentials, integrity, keepalive, mode, referrer, referrerPolicy, ...options } =
    init ?? {};
  return {
    ...options,
    ...(cache && CACHE_MODES.has(cache) && { cache }),
    ...(options.redirect === "error" && { redirect: "manual" }),
  };
}
