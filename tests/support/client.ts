// Small clients for a running server.

import { on, once } from "node:events";
import { WebSocket } from "ws";

export function bearer(token: string | undefined): Record<string, string> {
  return token ? { authorization: `Bearer ${token}` } : {};
}

/** The body of a GET, which must answer 200. */
export async function getText(url: string, token?: string): Promise<string> {
  const response = await fetch(url, { headers: bearer(token) });
  const body = await response.text();
  if (response.status !== 200) throw new Error(`${url} answered ${response.status}: ${body}`);
  return body;
}

/** Publishes a delta, which must be accepted, and returns the new revision. */
export async function publish(
  url: string,
  token: string,
  blocks: Record<string, object | null>,
): Promise<string> {
  const body = JSON.stringify({ blocks });
  const response = await fetch(`${url}/.decofile`, {
    method: "POST",
    headers: bearer(token),
    body,
  });
  if (!response.ok) throw new Error(`The publish got ${response.status}: ${await response.text()}`);
  return (await response.json()).revision;
}

export interface SocketReply {
  key: unknown;
  html?: string;
  revision?: string;
  ok?: boolean;
  pushed?: boolean;
  superseded?: boolean;
  error?: { code: string; message: string; block?: string; path?: string; offline?: boolean };
}

export interface TestSocket {
  raw: WebSocket;
  send(message: unknown): void;
  /** The next reply, in order of arrival. Rejects if the socket closes first. */
  next(): Promise<SocketReply>;
  close(): void;
}

export async function openSocket(url: string, token?: string): Promise<TestSocket> {
  const raw = new WebSocket(`${url.replace("http", "ws")}/live/previews`, {
    headers: bearer(token),
  });
  const messages = on(raw, "message", { close: ["close"] });
  await once(raw, "open");
  return {
    raw,
    send: (message) => raw.send(JSON.stringify(message)),
    async next() {
      const { done, value } = await messages.next();
      if (done) throw new Error("The socket closed");
      return JSON.parse(String(value[0]));
    },
    close: () => raw.terminate(),
  };
}
