import { engineFor } from "./engine.ts";
import type { Env, EventContext } from "./env.ts";
import { headerLines } from "./headers.ts";

export function unavailable(error: unknown): Response {
  const message = error instanceof Error ? error.message : String(error);
  const headers = { "retry-after": "1", "cache-control": "no-store" };
  return Response.json({ code: "render_failed", message }, { status: 503, headers });
}

/** Has this isolate's own engine answer. */
export function answerRequest(
  request: Request,
  env: Env,
  context: EventContext,
): Response | Promise<Response> {
  const engine = engineFor(env);
  try {
    const headers = headerLines(request);
    const response = engine.run<Response>(context, (wasm) =>
      wasm.fetch(request, request.method, request.url, headers),
    );
    if (!(response instanceof Promise)) return response;
    // If the client leaves, the work still ends: a write completes, and Rust frees what it held.
    const settled = response.catch(unavailable);
    context.waitUntil(settled);
    return settled;
  } catch (error) {
    return unavailable(error);
  }
}
