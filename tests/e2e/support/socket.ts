// A preview socket whose replies are taken by key, in whatever order they come.

import { once } from "node:events";
import { WebSocket } from "ws";
import type { SocketReply } from "../../support/client.ts";
import type { Blocks } from "./blocks.ts";

const PATIENCE_MS = 60_000;

export interface Reply extends SocketReply {
  errors?: NonNullable<SocketReply["error"]>[];
}

/** The message that previews a block: a reference to a saved one, or a module with its props. */
export function render(key: unknown, block: object, more: object = {}): object {
  const { __resolveType, ...props } = block as { __resolveType: string };
  return { key, url: `/live/previews/${encodeURIComponent(__resolveType)}`, props, ...more };
}

export class Socket {
  /** The replies that no one has taken yet. */
  readonly unread: Reply[] = [];
  #askCount = 0;

  private constructor(readonly raw: WebSocket) {
    raw.on("message", (data) => this.unread.push(JSON.parse(String(data))));
    raw.on("close", (code) => raw.emit("error", new Error(`The socket closed with ${code}`)));
    // A socket that nobody waits on may end with its server.
    raw.on("error", () => {});
    raw.setMaxListeners(0);
  }

  static async open(address: string, headers: Record<string, string>): Promise<Socket> {
    const socket = new Socket(new WebSocket(address, { headers, perMessageDeflate: false }));
    await once(socket.raw, "open");
    return socket;
  }

  send(message: unknown): void {
    this.raw.send(JSON.stringify(message));
  }

  async #until<T>(what: string, find: () => T | undefined): Promise<T> {
    const signal = AbortSignal.timeout(PATIENCE_MS);
    for (;;) {
      const found = find();
      if (found) return found;
      await once(this.raw, "message", { signal }).catch((cause) => {
        throw new Error(`Never got ${what}`, { cause });
      });
    }
  }

  /** The earliest unread reply with this key. */
  reply(key: unknown): Promise<Reply> {
    return this.#until(`a reply to ${key}`, () => {
      const index = this.unread.findIndex((reply) => reply.key === key);
      return index < 0 ? undefined : this.unread.splice(index, 1)[0];
    });
  }

  replies(count: number): Promise<Reply[]> {
    return this.#until(`${count} replies`, () =>
      this.unread.length < count ? undefined : this.unread.splice(0, count),
    );
  }

  ask(message: object): Promise<Reply> {
    this.send(message);
    return this.reply((message as { key: unknown }).key);
  }

  show(block: object): Promise<Reply> {
    return this.ask(render(`ask ${++this.#askCount}`, block));
  }

  watch(key: string, block: object): Promise<Reply> {
    return this.ask(render(key, block, { watch: true }));
  }

  draft(blocks: Blocks, reset = false): Promise<Reply> {
    return this.ask({ key: "draft", type: "draft", blocks, reset });
  }

  /** Makes a round trip, and gives the replies that were still unread after it. */
  async leftovers(): Promise<Reply[]> {
    await this.show({ __resolveType: "site/sections/Text.tsx" });
    return this.unread;
  }
}
