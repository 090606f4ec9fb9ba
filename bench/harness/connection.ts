// The two transports behind one interface. Replies stay bytes: the client shares the server's cores.

import { once } from "node:events";
import { Pool } from "undici";
import { WebSocket } from "ws";
import type { Work } from "./site.ts";

export type Transport = "socket" | "http";

export const IN_FLIGHT = 16;
export const TAG_LENGTH = 12;
/** The tag of every cached request. */
export const FIXED_TAG = "tag-constant";

const PLACEHOLDER = "tag-variable";
const KEY_FIELD = Buffer.from('"key":"');
const PATIENCE_MS = 30_000;

let tagCount = 0;

/** Never repeats, and always has the same length, so that replies do too. */
export function nextTag(): string {
  tagCount += 1;
  return `tag-${String(tagCount).padStart(TAG_LENGTH - 4, "0")}`;
}

export interface Ask {
  work: Work;
  transport: Transport;
  cached: boolean;
}

export interface Listener {
  reply(tag: string, body: Buffer): void;
  fail(error: Error): void;
}

export interface Connection {
  /** Asks once. Over the socket, the tag is also the message's key. */
  send(tag: string): void;
  close(): Promise<void>;
}

export function previewUrl({ block }: Work): string {
  return `/live/previews/${encodeURIComponent(block)}`;
}

export function fetchPath(work: Work, tag: string): string {
  const props = JSON.stringify(work.props(tag));
  const resolveChain = JSON.stringify([1, work.block]);
  const query = new URLSearchParams({ href: "/", pathTemplate: "/", props, resolveChain });
  return `/deco/render?${query}`;
}

export async function openSocket(url: string): Promise<WebSocket> {
  const socket = new WebSocket(`${url.replace("http", "ws")}/live/previews`, {
    perMessageDeflate: false,
    skipUTF8Validation: true,
    handshakeTimeout: PATIENCE_MS,
  });
  await once(socket, "open");
  return socket;
}

function filling(template: string): (tag: string) => string {
  const parts = template.split(PLACEHOLDER);
  return (tag) => parts.join(tag);
}

async function overSocket(url: string, ask: Ask, listener: Listener): Promise<Connection> {
  const props = ask.work.props(ask.cached ? FIXED_TAG : PLACEHOLDER);
  const message = filling(JSON.stringify({ key: PLACEHOLDER, url: previewUrl(ask.work), props }));
  const socket = await openSocket(url);
  socket.on("message", (body: Buffer) => {
    const at = body.indexOf(KEY_FIELD) + KEY_FIELD.length;
    listener.reply(body.toString("latin1", at, at + TAG_LENGTH), body);
  });
  socket.on("error", listener.fail);
  socket.on("close", () => listener.fail(new Error("the socket closed")));
  return { send: (tag) => socket.send(message(tag)), close: async () => socket.terminate() };
}

function overHttp(url: string, ask: Ask, listener: Listener): Connection {
  const path = filling(fetchPath(ask.work, ask.cached ? FIXED_TAG : PLACEHOLDER));
  const pool = new Pool(url, { connections: IN_FLIGHT });
  const send = (tag: string): void => {
    const chunks: Buffer[] = [];
    pool.dispatch(
      { method: "GET", path: path(tag) },
      {
        onConnect() {},
        onHeaders(status) {
          if (status !== 200) listener.fail(new Error(`/deco/render answered ${status}`));
          return true;
        },
        onData: (chunk) => chunks.push(chunk) > 0,
        onComplete() {
          listener.reply(tag, chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks));
        },
        onError: listener.fail,
      },
    );
  };
  return { send, close: () => pool.destroy() };
}

export interface Exchange {
  inFlight: number;
  /** Asked before each request, with the number sent so far. */
  goesOn(sent: number): boolean;
  /** Throws if the reply is wrong. */
  check(tag: string, body: Buffer): void;
  /** Runs when nothing is in flight, on the open connection. Then `goesOn` is asked again. */
  whenIdle?(): Promise<void>;
}

/** Keeps requests in flight, and gives the milliseconds that each took. Each needs one reply. */
export async function exchange(url: string, ask: Ask, plan: Exchange): Promise<number[]> {
  const sentAt = new Map<string, number>();
  const latencies: number[] = [];
  let connection: Connection | undefined;
  let watchdog: NodeJS.Timeout | undefined;
  const run = async (done: () => void, fail: (error: Error) => void): Promise<void> => {
    const fill = (): void => {
      while (sentAt.size < plan.inFlight && plan.goesOn(latencies.length + sentAt.size)) {
        const tag = nextTag();
        sentAt.set(tag, performance.now());
        connection?.send(tag);
      }
      if (sentAt.size > 0) return;
      const resume = (): void => (plan.goesOn(latencies.length) ? fill() : done());
      Promise.resolve(plan.whenIdle?.()).then(resume, fail);
    };
    const reply = (tag: string, body: Buffer): void => {
      try {
        const started = sentAt.get(tag);
        if (started === undefined) throw new Error(`nobody awaits ${body.subarray(0, 200)}`);
        latencies.push(performance.now() - started);
        sentAt.delete(tag);
        plan.check(tag, body);
        fill();
      } catch (error) {
        fail(error as Error);
      }
    };
    let answered = -1;
    watchdog = setInterval(() => {
      if (answered === latencies.length) fail(new Error(`${sentAt.size} replies never came`));
      answered = latencies.length;
    }, PATIENCE_MS);
    const open = ask.transport === "socket" ? overSocket : overHttp;
    connection = await open(url, ask, { reply, fail });
    fill();
  };
  try {
    await new Promise<void>((resolve, reject) => run(resolve, reject).catch(reject));
    return latencies;
  } finally {
    clearInterval(watchdog);
    await connection?.close();
  }
}
