// A client of the preview socket, for browsers and Node. docs/library.md shows its use.

import { Connection, type ConnectionOptions, type Status } from "./connection.ts";
import { Assembler } from "./parts.ts";
import type {
  DraftBlocks,
  Message,
  PreviewRequest,
  Rendered,
  Reply,
  WatchRequest,
} from "./protocol.ts";

export type { ConnectionOptions as ClientOptions, Socket, Status } from "./connection.ts";
export type {
  DraftBlocks,
  Failure,
  Place,
  PreviewRequest,
  Rendered,
  Section,
  WatchRequest,
} from "./protocol.ts";
export { previewUrl } from "./protocol.ts";

type Listener = (result: Rendered) => void;

/** A message that is sent again on each new socket, for as long as it is kept. */
interface Exchange {
  text: string;
  sentAt: number;
  onReply(reply: Reply, milliseconds: number): void;
}

interface Question extends Exchange {
  losses: number;
  reject(error: Error): void;
}

interface Watch extends Exchange {
  /** For a watch in parts. The next one with its name and URL takes this over, and its key. */
  series?: { url: string; assembler: Assembler };
}

/** A message that ends every socket it is sent on must not be sent for ever. */
const MAX_LOSSES = 3;

export class PreviewClient {
  private readonly connection: Connection;
  private readonly statusListeners = new Set<(status: Status) => void>();
  /** Renders and drafts that await their reply, by key, in the order of asking. */
  private readonly questions = new Map<number, Question>();
  private readonly watches = new Map<number, Watch>();
  private readonly watchKeys = new Map<string, number>();
  /** The draft as far as the server has accepted it. */
  private accepted: DraftBlocks = {};
  private lastKey = 0;

  constructor(options: ConnectionOptions) {
    this.connection = new Connection(options, {
      status: (status) => this.changeStatus(status),
      reply: (reply) => this.receive(reply),
    });
  }

  get status(): Status {
    return this.connection.status;
  }

  /** Returns a function that removes the listener. */
  onStatus(listener: (status: Status) => void): () => void {
    this.statusListeners.add(listener);
    return () => void this.statusListeners.delete(listener);
  }

  /** Renders once. A broken block resolves too, with its `errors`. */
  render({ url, props }: PreviewRequest): Promise<Rendered> {
    return this.ask({ url, props }, asRendered);
  }

  /** Renders now, and whenever a block that it read changes. Replaces any watch of this name. */
  watch(name: string, request: WatchRequest, listener: Listener): void {
    if (this.status === "closed") throw closedError();
    if (request.parts) this.watchInParts(name, request, listener);
    else this.watchWhole(name, request, listener);
  }

  unwatch(name: string): void {
    const key = this.watchKeys.get(name);
    if (key === undefined) return;
    this.watchKeys.delete(name);
    this.watches.delete(key);
    this.connection.send(encode(key, { type: "unwatch" }));
  }

  /** Overlays blocks for this client alone. `reset` clears the overlay first. */
  draft(blocks: DraftBlocks, { reset = false } = {}): Promise<void> {
    const copy: DraftBlocks = JSON.parse(JSON.stringify(blocks));
    return this.ask({ type: "draft", blocks: copy, reset }, ({ error }) => {
      if (error) throw new Error(error.message, { cause: error });
      this.accepted = reset ? copy : { ...this.accepted, ...copy };
    });
  }

  /** Cuts short the wait before the next attempt to connect. */
  retryNow(): void {
    this.connection.retryNow();
  }

  /** Ends the client for good, and rejects what is unanswered. */
  close(): void {
    this.connection.close();
  }

  private watchWhole(name: string, { url, props }: PreviewRequest, listener: Listener): void {
    // Each request has a key of its own, so a late reply to an earlier one finds no listener.
    const key = ++this.lastKey;
    const watch: Exchange = {
      text: encode(key, { url, props, watch: true }),
      sentAt: 0,
      onReply(reply, milliseconds) {
        if (reply.html !== undefined) listener(asRendered(reply, milliseconds));
      },
    };
    this.startWatch(name, key, watch);
  }

  /**
   * The server remembers by key what it has sent, so new props for the same URL keep the key. Their
   * replies cannot be told from late ones to the earlier props, but they never come out of order.
   */
  private watchInParts(name: string, { url, props }: PreviewRequest, listener: Listener): void {
    const earlierKey = this.watchKeys.get(name) ?? 0;
    const earlier = this.watches.get(earlierKey)?.series;
    const isSequel = earlier?.url === url;
    const key = isSequel ? earlierKey : ++this.lastKey;
    const assembler = isSequel ? earlier.assembler : new Assembler();
    const text = encode(key, { url, props, watch: true, parts: true });
    const startOver = (): void => {
      this.unwatch(name);
      this.watchInParts(name, JSON.parse(text), listener);
    };
    const onReply = (reply: Reply, milliseconds: number): void => {
      const { parts, html, revision, build, script } = reply;
      const assembled = parts && assembler.assemble(parts);
      // A refusal may answer either message, and leaves the earlier one watched.
      const isInDoubt = isSequel && html !== undefined && revision === undefined;
      if (assembled) {
        listener({ ...asRendered(reply, milliseconds), ...assembled, build, script });
      } else if (parts || isInDoubt) {
        startOver();
      } else if (html !== undefined) {
        assembler.noteWholeDocument();
        listener(asRendered(reply, milliseconds));
      }
    };
    this.startWatch(name, key, { text, sentAt: 0, onReply, series: { url, assembler } });
  }

  private startWatch(name: string, key: number, watch: Watch): void {
    if (this.watchKeys.get(name) !== key) this.unwatch(name);
    this.watchKeys.set(name, key);
    this.watches.set(key, watch);
    this.send(watch);
  }

  private ask<T>(message: Message, read: (reply: Reply, milliseconds: number) => T): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.status === "closed") throw closedError();
      const key = ++this.lastKey;
      const onReply = (reply: Reply, milliseconds: number): void => {
        this.questions.delete(key);
        try {
          resolve(read(reply, milliseconds));
        } catch (error) {
          reject(error);
        }
      };
      const question = { text: encode(key, message), sentAt: 0, losses: 0, onReply, reject };
      this.questions.set(key, question);
      this.send(question);
    });
  }

  private send(exchange: Exchange): void {
    exchange.sentAt = performance.now();
    this.connection.send(exchange.text);
  }

  private receive(reply: Reply): void {
    if (reply.key === null) return;
    const exchange = this.questions.get(reply.key) ?? this.watches.get(reply.key);
    exchange?.onReply(reply, performance.now() - exchange.sentAt);
  }

  private changeStatus(status: Status): void {
    if (status === "open") this.restore();
    else this.giveUpOnQuestions(status);
    for (const listener of this.statusListeners) listener(status);
  }

  /** Drafts go before watches, so that no watch shows the published content in between. */
  private restore(): void {
    if (Object.keys(this.accepted).length > 0) {
      const draft: Message = { type: "draft", blocks: this.accepted, reset: true };
      this.connection.send(encode(++this.lastKey, draft));
    }
    for (const each of [...this.questions.values(), ...this.watches.values()]) this.send(each);
  }

  private giveUpOnQuestions(status: Status): void {
    for (const [key, question] of this.questions) {
      if (status !== "closed" && ++question.losses < MAX_LOSSES) continue;
      this.questions.delete(key);
      const lost = new Error(`The socket was lost ${MAX_LOSSES} times before this was answered`);
      question.reject(status === "closed" ? closedError() : lost);
    }
  }
}

/** The key comes first, where the server looks for it in a frame that is too large to parse. */
function encode(key: number, message: Message): string {
  return JSON.stringify({ key, ...message });
}

function asRendered(reply: Reply, milliseconds: number): Rendered {
  const { html = "", revision, error, errors = error ? [error] : [] } = reply;
  return {
    html,
    revision,
    errors,
    milliseconds: reply.pushed ? undefined : milliseconds,
    ...(reply.samples?.length ? { samples: reply.samples } : {}),
  };
}

function closedError(): Error {
  return new Error("The client is closed");
}
