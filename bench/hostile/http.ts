// Requests as cases. Node's own client is used, since fetch refuses such URLs and headers.

import { type Agent, type IncomingMessage, request } from "node:http";
import { buffer } from "node:stream/consumers";
import { bearer } from "../../tests/support/client.ts";
import { type Server, TOKEN } from "../harness/server.ts";
import { MB } from "../harness/site.ts";
import { BODY_LIMIT, type Case, sizeFilling, tenfold } from "./case.ts";

export interface Message {
  path: string;
  headers?: Record<string, string>;
  /** Makes it a POST. */
  body?: string | Buffer;
}

/** A server that refuses a body unread may close the connection before its answer is seen. */
export const RESET = "reset";

export const AS_JSON = { "content-type": "application/json" };
export const AS_FORM = { "content-type": "application/x-www-form-urlencoded" };
export const AS_EDITOR = bearer(TOKEN);

/**
 * Gives the status, and the code of the first section that failed. Without an agent it opens a new
 * connection, since workerd may close an idle one just as it is used again.
 */
export async function send(url: string, message: Message, agent?: Agent): Promise<string> {
  const { path, headers, body } = message;
  const method = body === undefined ? "GET" : "POST";
  const sent = request(url, {
    path,
    method,
    headers,
    agent: agent ?? false,
    maxHeaderSize: 64 * MB,
  });
  const reply = await new Promise<IncomingMessage | undefined>((resolve) => {
    sent.on("response", resolve).on("error", () => resolve(undefined));
    sent.end(body);
  });
  if (!reply) return RESET;
  const content = await buffer(reply).catch(() => Buffer.alloc(0));
  const failure = /data-error="(\w+)"/.exec(content.toString("latin1"))?.[1];
  return [reply.statusCode, failure].filter(Boolean).join(" ");
}

export function publishing(body: string | Buffer, action = ""): Message {
  return { path: `/.decofile${action}`, headers: AS_EDITOR, body };
}

/** Publishes the decofile that a case needs before it starts. */
export async function setUp({ url }: Server, decofile: string | object): Promise<void> {
  const json = typeof decofile === "string" ? decofile : JSON.stringify(decofile);
  const outcome = await send(url, publishing(json));
  if (outcome !== "200") throw new Error(`setup ${outcome}`);
}

/** The outcomes of several requests, each once. */
export function distinct(outcomes: string[]): string {
  return [...new Set(outcomes)].sort().join(",");
}

export function asking(name: string, size: number, message: (size: number) => Message): Case {
  return {
    name,
    sizes: tenfold(size),
    prepare(size, { url }) {
      const made = message(size);
      return () => send(url, made);
    },
  };
}

/** Also measured with a body at the limit. */
export function posting(
  name: string,
  size: number,
  { path, headers = AS_JSON }: Message,
  body: (size: number) => string,
): Case {
  const asked = asking(name, size, (size) => ({ path, headers, body: body(size) }));
  return { ...asked, fullSize: sizeFilling(BODY_LIMIT, body) };
}
