// A loopback server for the fixture's loaders to fetch from, which a test can stall and break.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer, type RequestListener, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { after } from "node:test";
import { eventually } from "../../support/eventually.ts";

/** Serves on a free loopback port until the file's tests end, and gives the origin. */
export async function listen(handler: RequestListener): Promise<string> {
  const server = createServer({ keepAliveTimeout: 0 }, handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** Answers with the cookie that it is sent, or else `call 1`, `call 2` and so on. */
export class Endpoint {
  calls = 0;
  /** Calls whose caller hung up before the answer. */
  abandoned = 0;
  status = 200;
  #held: (() => void)[] | undefined;

  constructor(readonly url: string) {}

  /** Keeps calls waiting until `release`. */
  hold(): this {
    this.#held ??= [];
    return this;
  }

  /** Answers the waiting calls, last first, and no longer holds new ones. */
  release(): void {
    const held = this.#held ?? [];
    this.#held = undefined;
    for (const answer of held.reverse()) answer();
  }

  reached(calls = 1): Promise<void> {
    return eventually(() => assert.ok(this.calls >= calls, `${this.calls} of ${calls} calls`));
  }

  serve(cookie: string | undefined, response: ServerResponse): void {
    const call = ++this.calls;
    const answer = () => response.writeHead(this.status).end(cookie || `call ${call}`);
    response.on("close", () => {
      if (!response.writableEnded) this.abandoned++;
    });
    if (this.#held) this.#held.push(answer);
    else answer();
  }
}

/** Returns a function that makes a new endpoint. */
export async function startBackend(): Promise<() => Endpoint> {
  const endpoints: Endpoint[] = [];
  const origin = await listen(({ url = "", headers }, response) =>
    endpoints[Number(url.slice(1))]?.serve(headers.cookie, response),
  );
  return () => {
    const endpoint = new Endpoint(`${origin}/${endpoints.length}`);
    endpoints.push(endpoint);
    return endpoint;
  };
}
