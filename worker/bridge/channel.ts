// The Channel object: one preview socket, which may hibernate between messages.

import { engineFor } from "./engine.ts";
import type { Env } from "./env.ts";
import { linesOf } from "./headers.ts";
import { type ChannelState, HeldSocket, type HibernatingSocket, SWEEP_MS } from "./held-socket.ts";
import { type Answerer, type Opening, SocketPort } from "./socket-port.ts";

declare const WebSocketPair: new () => { 0: WebSocket; 1: HibernatingSocket };

export class Channel {
  readonly #id: string;
  #answerer: Answerer | undefined;

  constructor(
    private readonly state: ChannelState,
    private readonly env: Env,
  ) {
    this.#id = String(state.id);
  }

  protected answererFor(client: HeldSocket): Answerer {
    return new SocketPort(client, client.env);
  }

  #answererOf(socket: HibernatingSocket): Answerer {
    this.#answerer ??= this.answererFor(new HeldSocket(this.state, this.env, socket));
    return this.#answerer;
  }

  /** A socket to accept, or the Store's word of a publish. */
  async fetch(request: Request): Promise<Response> {
    if (request.headers.has("upgrade")) return this.#accept(request);
    const socket = this.state
      .getWebSockets()
      .find(({ readyState }) => readyState === WebSocket.OPEN);
    if (!socket) {
      await this.#release(true);
      return new Response(null, { status: 410 });
    }
    this.#answererOf(socket).published();
    return new Response(null, { status: 204 });
  }

  async #accept(request: Request): Promise<Response> {
    const { 0: webSocket, 1: socket } = new WebSocketPair();
    const opening: Opening = [request.url, linesOf(request.headers)];
    this.state.acceptWebSocket(socket);
    try {
      socket.serializeAttachment({ opening });
    } catch {
      this.state.storage.kv.put("opening", opening);
      await this.state.storage.setAlarm(Date.now() + SWEEP_MS);
    }
    // The engine has left only the subprotocol that it chose, if any.
    const chosen = request.headers.get("sec-websocket-protocol");
    const headers = chosen ? { "sec-websocket-protocol": chosen } : undefined;
    return new Response(null, { status: 101, headers, webSocket } as ResponseInit);
  }

  webSocketMessage(socket: HibernatingSocket, frame: string | ArrayBuffer): void | Promise<void> {
    return this.#answererOf(socket).receive(frame);
  }

  async webSocketClose(socket: HibernatingSocket): Promise<void> {
    const usesStorage = new HeldSocket(this.state, this.env, socket).usesStorage();
    try {
      socket.close();
    } catch {
      // The runtime has answered the close frame already, or there was none.
    }
    await this.#release(usesStorage);
  }

  webSocketError(socket: HibernatingSocket): Promise<void> {
    return this.webSocketClose(socket);
  }

  async alarm(): Promise<void> {
    if (this.state.getWebSockets().length === 0) return this.#release(true);
    await this.state.storage.setAlarm(Date.now() + SWEEP_MS);
  }

  async #release(usesStorage: boolean): Promise<void> {
    this.#answerer?.close();
    // Its session can outlast the object, which hibernates.
    engineFor(this.env).enter(this.state, (wasm) => wasm.channelClose(this.#id));
    if (!usesStorage) return;
    await this.state.storage.deleteAlarm();
    await this.state.storage.deleteAll();
  }
}
