// A socket as this isolate's engine uses it.

import { engineFor } from "./engine.ts";
import type { Env, EventContext } from "./env.ts";
import type { Instance } from "./instance.ts";

export type Opening = [url: string, headers: string];
/** One thing that a socket keeps: see src/channel/saved.rs. No text removes it. */
export type Saved = [kind: string, name: string, text?: string];

/** The way to the client. `End` of src/edge/bridge.rs. */
export interface SocketEnd {
  readonly id: string;
  opening(): Opening;
  /** Does nothing once the client has gone. */
  send(text: string): void;
  waitUntil(work: Promise<unknown>): void;
  hasSaved(): boolean;
  save(...saved: Saved): void;
  allSaved(): Saved[];
}

/** What takes a socket's events. */
export interface Answerer {
  /** The platform holds back the next frame until the result has settled. */
  receive(frame: string | ArrayBuffer): void | Promise<void>;
  published(): void;
  close(): void;
}

export class SocketPort implements Answerer, EventContext {
  isOpen = true;
  /** How many replies each key is owed, so that even a trap leaves no message unanswered. */
  readonly #owed = new Map<string, number>();
  /** The instance that owes those replies. */
  #engine: Instance | undefined;
  #taken = 0;
  /** Whether watches may be brought up to date after a trap: once, in case that is what traps. */
  #mayCatchUp = true;
  #onAnswered: (() => void) | undefined;

  constructor(
    readonly end: SocketEnd,
    private readonly env: Env,
  ) {}

  get #liveEngine(): Instance {
    this.#engine?.checkForKill();
    if (this.#engine?.fatal) this.trapped(this.#engine);
    this.#engine = engineFor(this.env);
    return this.#engine;
  }

  receive(frame: string | ArrayBuffer): void {
    const engine = this.#liveEngine;
    this.#taken = 0;
    this.#mayCatchUp = true;
    try {
      engine.enter(this, (wasm) => wasm.channelReceive(this.end.id, this, frame));
    } catch {
      const keys = engineFor(this.env).enter(this, (wasm) => wasm.channelKeys(frame));
      for (const key of keys.slice(this.#taken)) this.owe(key);
      this.trapped(engine);
    }
  }

  published(): void {
    this.#mayCatchUp = true;
    this.#catchUp();
  }

  /** Closes once every message has its reply. */
  async finish(): Promise<void> {
    if (this.isOpen && this.#owed.size > 0) {
      await new Promise<void>((resolve) => {
        this.#onAnswered = resolve;
      });
    }
    this.close();
  }

  close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.#onAnswered?.();
    engineFor(this.env).enter(this, (wasm) => wasm.channelClose(this.end.id));
  }

  waitUntil(work: Promise<unknown>): void {
    this.end.waitUntil(work);
  }

  owe(key: string): void {
    this.#taken++;
    this.#owed.set(key, (this.#owed.get(key) ?? 0) + 1);
  }

  /** `answers` is a key that is owed, true for the message being taken, and false for a push. */
  send(answers: string | boolean, before: string, document = "", after = ""): void {
    if (this.#engine?.fatal) return;
    if (answers === true) this.#taken++;
    if (typeof answers === "string") {
      const left = (this.#owed.get(answers) ?? 0) - 1;
      if (left > 0) this.#owed.set(answers, left);
      else this.#owed.delete(answers);
      if (this.#owed.size === 0) this.#onAnswered?.();
    }
    this.end.send(before + document + after);
  }

  trapped(instance: object): void {
    const dead = this.#engine;
    if (dead !== instance || !this.isOpen) return;
    const engine = engineFor(this.env);
    this.#engine = engine;
    const cause = dead.fatal?.message ?? "";
    for (const [key, count] of [...this.#owed]) {
      const reply = engine.enter(this, (wasm) => wasm.channelApology(key, cause));
      for (let sent = 0; sent < count; sent++) this.send(key, reply);
    }
    if (this.#mayCatchUp && this.end.hasSaved()) {
      this.#mayCatchUp = false;
      this.#catchUp();
    }
  }

  #catchUp(): void {
    this.#liveEngine.enter(this, (wasm) => wasm.channelPublished(this.end.id, this));
  }
}
