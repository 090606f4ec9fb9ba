// Makes the platform's responses from the engine's.

import { describeError } from "./errors.ts";
import { initOf, pairsOf } from "./headers.ts";
import type { Scope } from "./scope.ts";
import { PlainResponse } from "./watched-request.ts";

const ADDED_TO = new Set(["set-cookie", "vary", "content-security-policy"]);

const hasNoBody = (status: number): boolean => status === 204 || status === 205 || status === 304;

export function respond(status: number, headers: string, body: BodyInit | null): Response {
  // Bytes are a view of the engine's memory, and the platform reads a body later, without copying it.
  const own = body instanceof Uint8Array ? body.slice() : body;
  return new PlainResponse(hasNoBody(status) ? null : own, { status, headers: initOf(headers) });
}

interface Prepared {
  body: Uint8Array<ArrayBuffer>;
  init: ResponseInit;
}

export function prepare(headers: string, body: Uint8Array): Prepared {
  return { body: body.slice(), init: { headers: new Headers(pairsOf(headers)) } };
}

export function respondPrepared({ body, init }: Prepared): Response {
  return new PlainResponse(body, init);
}

/**
 * A response that site code or the assets made, with the engine's headers laid over its own.
 * An empty one removes its name.
 */
export function relay(status: number, lines: string, made: unknown): Response {
  if (!(made instanceof Response) || made.bodyUsed) {
    const message = "site code gave no usable Response";
    return Response.json({ code: "loader_failed", message }, { status: 500 });
  }
  if (made.status === 101) return made;
  const headers = new Headers(made.headers);
  for (const [name, value] of pairsOf(lines)) {
    if (ADDED_TO.has(name)) headers.append(name, value);
    else if (value === "") headers.delete(name);
    else headers.set(name, value);
  }
  return new Response(hasNoBody(status) ? null : made.body, {
    status: status || made.status,
    headers,
  });
}

/** Server-sent events in deco's form: each value as percent-encoded JSON. */
export function eventStream(
  scope: Scope,
  events: AsyncIterable<unknown>,
  lease: number,
): ReadableStream {
  const iterator = events[Symbol.asyncIterator]();
  const encoder = new TextEncoder();
  const event = (name: string, value: unknown) =>
    encoder.encode(
      `event: ${name}\ndata:${encodeURIComponent(JSON.stringify(value) ?? "null")}\n\n`,
    );
  const release = (error?: unknown) => {
    if (!scope.engine.fatal) scope.enter((wasm) => wasm.endStream(lease, error));
  };
  return new ReadableStream({
    async pull(controller) {
      try {
        const { done, value } = await scope.within(0, () => iterator.next());
        if (!done) return controller.enqueue(event("message", value));
        release();
      } catch (error) {
        // The status has been sent, and the platform would end a broken body as if it were whole.
        controller.enqueue(
          event("error", { code: "loader_failed", message: describeError(error)[0] }),
        );
        release(error ?? "the stream failed");
      }
      controller.close();
    },
    async cancel() {
      release();
      await iterator.return?.();
    },
  });
}
