// The Worker. Every event goes to the engine, which makes the decisions.

import "./site/globals.ts";
import { engineFor } from "./bridge/engine.ts";
import type { Env, EventContext } from "./bridge/env.ts";
import { headerLines } from "./bridge/headers.ts";

export { Channel } from "./bridge/channel.ts";
export { Store } from "./bridge/store.ts";

function restarted(error: unknown): Response {
  const message = error instanceof Error ? error.message : String(error);
  const headers = { "retry-after": "1", "cache-control": "no-store" };
  return Response.json({ code: "render_failed", message }, { status: 503, headers });
}

export default {
  fetch(request: Request, env: Env, context: EventContext): Response | Promise<Response> {
    const engine = engineFor(env);
    try {
      const headers = headerLines(request);
      const response = engine.run<Response>(context, (wasm) =>
        wasm.fetch(request, request.method, request.url, headers),
      );
      if (!(response instanceof Promise)) return response;
      // If the client leaves, the work still ends: a write completes, and Rust frees what it held.
      const settled = response.catch(restarted);
      context.waitUntil(settled);
      return settled;
    } catch (error) {
      return restarted(error);
    }
  },
};
