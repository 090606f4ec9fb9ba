// A socket that reconnects, and gathers the messages of one turn into few frames.

import type { Reply } from "./protocol.ts";

export type Status = "connecting" | "open" | "reconnecting" | "closed";

/** What the client needs of a WebSocket. The browser's and the `ws` package's both fit. */
export interface Socket {
  send(frame: string): void;
  close(): void;
  addEventListener(type: "open" | "close" | "error", listener: () => void): void;
  addEventListener(type: "message", listener: (event: { data: unknown }) => void): void;
}

export interface ConnectionOptions {
  /** The site's address, such as `https://shop.example`. */
  origin: string;
  /** Not needed in `dev`, nor in a browser that has signed in. */
  token?: string;
  /** Default: the global one, which Node 20 lacks. */
  WebSocket?: new (
    url: string,
    protocols?: string[],
  ) => Socket;
  /** The wait before the first retry. It doubles with each failure. Default: 250. */
  minRetryMs?: number;
  /** Default: 5000. */
  maxRetryMs?: number;
}

interface Events {
  status(status: Status): void;
  reply(reply: Reply): void;
}

/** A larger message goes alone, so that a refusal for its size names its key. */
const FRAME_CHARACTERS = 256 * 1024;
/** Well under the number that the server takes in one frame. */
const FRAME_MESSAGES = 1000;

export class Connection {
  status: Status = "connecting";
  private socket?: Socket;
  private outbox: string[] = [];
  private failures = 0;
  private retry?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly options: ConnectionOptions,
    private readonly events: Events,
  ) {
    this.connect();
  }

  /** Dropped unless the socket is open: the owner says everything again when it opens. */
  send(message: string): void {
    if (this.status !== "open") return;
    if (this.outbox.push(message) === 1) queueMicrotask(() => this.flush());
  }

  retryNow(): void {
    if (this.status === "reconnecting" && !this.socket) this.connect();
  }

  close(): void {
    clearTimeout(this.retry);
    this.abandonSocket();
    this.report("closed");
  }

  private connect(): void {
    clearTimeout(this.retry);
    const { origin, token, WebSocket = globalThis.WebSocket } = this.options;
    if (!WebSocket) throw new Error("This runtime has no WebSocket: pass one in the options");
    const url = new URL("/live/previews", origin);
    url.protocol = url.protocol.replace("http", "ws");

    const socket: Socket = new WebSocket(url.href, token ? subprotocolsFor(token) : undefined);
    this.socket = socket;
    const onLoss = (): void => {
      if (this.socket === socket) this.retryLater();
    };
    socket.addEventListener("close", onLoss);
    socket.addEventListener("error", onLoss);
    socket.addEventListener("open", () => {
      if (this.socket === socket) this.report("open");
    });
    socket.addEventListener("message", ({ data }) => {
      if (this.socket !== socket) return;
      // Not on opening, or a server that accepts and then drops would be retried without pause.
      this.failures = 0;
      this.events.reply(JSON.parse(String(data)));
    });
  }

  private retryLater(): void {
    const { minRetryMs = 250, maxRetryMs = 5000 } = this.options;
    const ceiling = Math.min(minRetryMs * 2 ** this.failures++, maxRetryMs);
    this.abandonSocket();
    // The jitter keeps a server's clients from all coming back at once.
    this.retry = setTimeout(() => this.connect(), ceiling * (0.5 + Math.random() / 2));
    this.report("reconnecting");
  }

  private abandonSocket(): void {
    const { socket } = this;
    this.socket = undefined;
    this.outbox = [];
    socket?.close();
  }

  private report(status: Status): void {
    if (status === this.status) return;
    this.status = status;
    this.events.status(status);
  }

  private flush(): void {
    for (const batch of inBatches(this.outbox.splice(0))) {
      const messages = batch.join(",");
      this.socket?.send(batch.length > 1 ? `[${messages}]` : messages);
    }
  }
}

/** A URL ends up in logs, and this is the one header of a socket that a browser can set. */
function subprotocolsFor(token: string): string[] {
  const base64 = btoa(String.fromCharCode(...new TextEncoder().encode(token)));
  const encoded = base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return ["vitrine", `vitrine.token.${encoded}`];
}

function* inBatches(messages: string[]): Generator<string[]> {
  let batch: string[] = [];
  let size = 0;
  for (const message of messages) {
    const isFull = batch.length === FRAME_MESSAGES || size + message.length > FRAME_CHARACTERS;
    if (isFull && batch.length > 0) {
      yield batch;
      batch = [];
      size = 0;
    }
    batch.push(message);
    size += message.length;
  }
  if (batch.length > 0) yield batch;
}
