// The build's end of a line: see ../line-messages.ts. To the engine it is the client's socket.

import type { Env } from "../bridge/env.ts";
import { type Opening, type Saved, type SocketEnd, SocketPort } from "../bridge/socket-port.ts";
import { hangUp, type Note, packNote, unpack } from "../line-messages.ts";

const IDLE_MS = 5000;

export class LineEnd implements SocketEnd {
  id = "";
  #opening: Opening = ["", ""];
  #port: SocketPort | undefined;
  /** A copy of what the shell keeps, by kind and name, for when the engine forgets the session. */
  readonly #saved = new Map<string, Saved>();
  #heard = 0;
  #working = 0;
  /** Whether anything has happened since the last look. */
  #hasStirred = true;

  constructor(
    private readonly socket: WebSocket,
    private readonly env: Env,
  ) {
    const idleCheck = setInterval(() => this.#reportIfIdle(), IDLE_MS);
    socket.addEventListener("message", ({ data }) => this.#hear(data));
    for (const type of ["close", "error"]) {
      socket.addEventListener(type, () => {
        clearInterval(idleCheck);
        this.#port?.close();
        hangUp(socket);
      });
    }
  }

  opening(): Opening {
    return this.#opening;
  }

  send(text: string): void {
    this.#send(text);
  }

  /** The line keeps this Worker alive. */
  waitUntil(work: Promise<unknown>): void {
    this.#working++;
    const done = (): void => {
      this.#working--;
      this.#hasStirred = true;
    };
    work.then(done, done);
  }

  hasSaved(): boolean {
    return this.#saved.size > 0;
  }

  allSaved(): Saved[] {
    return [...this.#saved.values()];
  }

  save(kind: string, name: string, text?: string): void {
    const saved: Saved = text === undefined ? [kind, name] : [kind, name, text];
    this.#keep(saved);
    this.#note({ saved });
  }

  #keep(saved: Saved): void {
    const [kind, name, text] = saved;
    if (text === undefined) this.#saved.delete(`${kind} ${name}`);
    else this.#saved.set(`${kind} ${name}`, saved);
  }

  #hear(data: string | ArrayBuffer): void {
    this.#heard++;
    this.#hasStirred = true;
    const message = unpack(data);
    if ("frame" in message) this.#port?.receive(message.frame);
    else if ("saved" in message) this.#keep(message.saved);
    else if ("published" in message) this.#port?.published();
    else if ("end" in message) void this.#port?.finish().then(() => this.#note({ ended: true }));
    else if ("open" in message) {
      const { id, url, headers } = message.open;
      [this.id, this.#opening] = [id, [url, headers]];
      this.#port = new SocketPort(this, this.env);
    }
  }

  #reportIfIdle(): void {
    if (!this.#hasStirred && this.#working === 0) this.#note({ idleAfter: this.#heard });
    this.#hasStirred = false;
  }

  #note(note: Note): void {
    this.#send(packNote(note));
  }

  #send(message: string | Uint8Array<ArrayBuffer>): void {
    try {
      this.socket.send(message);
    } catch {
      // The shell has closed the line.
    }
  }
}
