// A client's socket, in the Channel object that holds it.

import { engineFor } from "./engine.ts";
import type { Env } from "./env.ts";
import { logError } from "./log.ts";
import { orThrow } from "./outcome.ts";
import type { Opening, Saved, SocketEnd } from "./socket-port.ts";

export interface HibernatingSocket extends WebSocket {
  serializeAttachment(value: Attachment): void;
  deserializeAttachment(): Attachment | null;
}

export interface ChannelState {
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

interface Attachment {
  /** Absent if it was too large, and is in storage instead. */
  opening?: Opening;
  hasSaved?: boolean;
}

/** A deploy ends sockets without an event, so an object that saved anything checks on itself. */
export const SWEEP_MS = 6 * 3600 * 1000;
const SERVICE_RESTART = 1012;

export class HeldSocket implements SocketEnd {
  readonly id: string;
  readonly #attachment: Attachment;

  constructor(
    readonly state: ChannelState,
    readonly env: Env,
    private readonly socket: HibernatingSocket,
  ) {
    this.id = String(state.id);
    this.#attachment = socket.deserializeAttachment() ?? {};
  }

  opening(): Opening {
    return this.#attachment.opening ?? (this.state.storage.kv.get("opening") as Opening);
  }

  send(text: string): void {
    try {
      this.socket.send(text);
    } catch {
      // The client has gone, and its close event does the cleaning up.
    }
  }

  /** Ends the socket, so that its client opens another and says everything again. */
  drop(cause: string): void {
    logError("busy", `a socket was closed: ${cause}`, undefined);
    try {
      this.socket.close(SERVICE_RESTART);
    } catch {
      // It has closed already.
    }
  }

  waitUntil(work: Promise<unknown>): void {
    this.state.waitUntil(work);
  }

  hasSaved(): boolean {
    return this.#attachment.hasSaved === true;
  }

  markSaved(): void {
    this.#attachment.hasSaved = true;
    this.socket.serializeAttachment(this.#attachment);
    this.waitUntil(this.state.storage.setAlarm(Date.now() + SWEEP_MS));
  }

  usesStorage(): boolean {
    return this.hasSaved() || !this.#attachment.opening;
  }

  save(...saved: Saved): void {
    orThrow(engineFor(this.env).enter(this, (wasm) => wasm.channelSave(this, ...saved)));
  }

  allSaved(): Saved[] {
    return orThrow(engineFor(this.env).enter(this, (wasm) => wasm.channelSaved(this)));
  }
}
