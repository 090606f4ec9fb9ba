// The Channel object: one preview socket, which may hibernate between messages.

import { engineFor } from "./engine.ts";
import type { Env, EventContext } from "./env.ts";
import { linesOf } from "./headers.ts";
import type { Instance } from "./instance.ts";

interface HibernatingSocket extends WebSocket {
  serializeAttachment(value: Attachment): void;
  deserializeAttachment(): Attachment | null;
}

interface ChannelState {
  id: object;
  storage: {
    kv: { get(key: string): unknown; put(key: string, value: unknown): void };
    setAlarm(time: number): Promise<void>;
    deleteAlarm(): Promise<void>;
    deleteAll(): Promise<void>;
  };
  acceptWebSocket(socket: WebSocket): void;
  getWebSockets(): HibernatingSocket[];
  waitUntil(work: Promise<unknown>): void;
}

type Opening = [url: string, headers: string];

interface Attachment {
  /** Absent if it was too large, and is in storage instead. */
  opening?: Opening;
  hasSaved?: boolean;
}

declare const WebSocketPair: new () => { 0: WebSocket; 1: HibernatingSocket };

/** A deploy ends sockets without an event, so an object that saved anything checks on itself. */
const SWEEP_MS = 6 * 3600 * 1000;

/** The socket as the engine uses it. */
class SocketPort implements EventContext {
  /** How many replies each key is owed, so that even a trap leaves no message unanswered. */
  readonly #owed = new Map<string, number>();
  #attachment: Attachment | undefined;
  /** The instance that owes those replies. */
  #engine: Instance | undefined;
  taken = 0;
  /** Whether watches may be brought up to date after a trap: once, in case that is what traps. */
  mayCatchUp = true;

  constructor(
    readonly state: ChannelState,
    private readonly env: Env,
    private readonly socket: HibernatingSocket,
  ) {}

  get engine(): Instance {
    this.#engine?.checkForKill();
    if (this.#engine?.fatal) this.trapped(this.#engine);
    this.#engine = engineFor(this.env);
    return this.#engine;
  }

  get #attached(): Attachment {
    this.#attachment ??= this.socket.deserializeAttachment() ?? {};
    return this.#attachment;
  }

  opening(): Opening {
    return this.#attached.opening ?? (this.state.storage.kv.get("opening") as Opening);
  }

  hasSaved(): boolean {
    return this.#attached.hasSaved === true;
  }

  markSaved(): void {
    this.#attached.hasSaved = true;
    this.socket.serializeAttachment(this.#attached);
    this.waitUntil(this.state.storage.setAlarm(Date.now() + SWEEP_MS));
  }

  usesStorage(): boolean {
    return this.hasSaved() || !this.#attached.opening;
  }

  waitUntil(work: Promise<unknown>): void {
    this.state.waitUntil(work);
  }

  owe(key: string): void {
    this.taken++;
    this.#owed.set(key, (this.#owed.get(key) ?? 0) + 1);
  }

  /** `answers` is a key that is owed, true for the message being taken, and false for a push. */
  send(answers: string | boolean, before: string, document = "", after = ""): void {
    if (this.#engine?.fatal) return;
    if (answers === true) this.taken++;
    if (typeof answers === "string") {
      const left = (this.#owed.get(answers) ?? 0) - 1;
      if (left > 0) this.#owed.set(answers, left);
      else this.#owed.delete(answers);
    }
    try {
      this.socket.send(before + document + after);
    } catch {
      // The client has gone, and its close event does the cleaning up.
    }
  }

  published(): void {
    this.engine.enter(this, (wasm) => wasm.channelPublished(String(this.state.id), this));
  }

  trapped(instance: object): void {
    const dead = this.#engine;
    if (dead !== instance) return;
    const engine = engineFor(this.env);
    this.#engine = engine;
    const cause = dead.fatal?.message ?? "";
    for (const [key, count] of [...this.#owed]) {
      const reply = engine.enter(this, (wasm) => wasm.channelApology(key, cause));
      for (let sent = 0; sent < count; sent++) this.send(key, reply);
    }
    if (this.mayCatchUp && this.hasSaved()) {
      this.mayCatchUp = false;
      this.published();
    }
  }
}

export class Channel {
  readonly #id: string;
  #port: SocketPort | undefined;

  constructor(
    private readonly state: ChannelState,
    private readonly env: Env,
  ) {
    this.#id = String(state.id);
  }

  #portFor(socket: HibernatingSocket): SocketPort {
    this.#port ??= new SocketPort(this.state, this.env, socket);
    return this.#port;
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
    const port = this.#portFor(socket);
    port.mayCatchUp = true;
    port.published();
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

  /** Returns at once, since the platform holds back the next frame until this one is handled. */
  webSocketMessage(socket: HibernatingSocket, frame: string | ArrayBuffer): void {
    const port = this.#portFor(socket);
    const { engine } = port;
    port.taken = 0;
    port.mayCatchUp = true;
    try {
      engine.enter(port, (wasm) => wasm.channelReceive(this.#id, port, frame));
    } catch {
      const keys = engineFor(this.env).enter(port, (wasm) => wasm.channelKeys(frame));
      for (const key of keys.slice(port.taken)) port.owe(key);
      port.trapped(engine);
    }
  }

  async webSocketClose(socket: HibernatingSocket): Promise<void> {
    const usesStorage = this.#portFor(socket).usesStorage();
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
    engineFor(this.env).enter(this.state, (wasm) => wasm.channelClose(this.#id));
    if (!usesStorage) return;
    await this.state.storage.deleteAlarm();
    await this.state.storage.deleteAll();
  }
}
