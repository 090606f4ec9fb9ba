// Asks one Worker. Every Worker is asked under the same host name, so replies can be compared.

import assert from "node:assert/strict";
import { once } from "node:events";
import { Agent, type IncomingMessage, request } from "node:http";
import { text } from "node:stream/consumers";
import { bearer } from "../support/client.ts";

export const TOKEN = "token-for-writing";
/** The fixture and the stand-in upstream mint these, and none may be given out twice. */
export const SESSION = /session-[0-9a-f-]{36}/g;

const REPLY_TIMEOUT_MS = 30_000;
const agent = new Agent({ keepAlive: true, timeout: 2000 });

export interface Ask {
  path: string;
  headers: Record<string, string>;
  body?: string;
}

export interface Reply {
  status: number;
  headers: IncomingMessage["headers"];
  body: string;
}

export class Engine {
  constructor(private readonly url: string) {}

  async ask({ path, headers, body }: Ask): Promise<Reply> {
    const isPost = body !== undefined;
    const sent = request(this.url + path, {
      agent,
      method: isPost ? "POST" : "GET",
      headers: {
        host: "shop.test",
        ...(isPost && { "content-type": "application/json" }),
        ...headers,
      },
      signal: AbortSignal.timeout(REPLY_TIMEOUT_MS),
    });
    const [reply] = (await once(sent.end(body), "response")) as [IncomingMessage];
    return { status: reply.statusCode ?? 0, headers: reply.headers, body: await text(reply) };
  }

  async #succeed(path: string, body?: string): Promise<string> {
    const reply = await this.ask({ path, headers: bearer(TOKEN), body });
    assert.equal(reply.status, 200, `${path}: ${reply.body}`);
    return reply.body;
  }

  async publish(decofile: string): Promise<void> {
    await this.#succeed("/.decofile", decofile);
  }

  /** Reading the decofile makes an isolate pull what others have published, and runs no site code. */
  async catchUp(): Promise<void> {
    await this.#succeed("/.decofile/blocks/site");
  }

  /** How often each of the fixture's tasks has run, by its id. */
  async runs(): Promise<Record<string, number>> {
    return JSON.parse(await this.#succeed("/live/invoke/site/loaders/runs.ts"));
  }
}
