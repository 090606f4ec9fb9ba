// The shell's end of a line: see ../line-messages.ts.

import type { HeldSocket } from "../bridge/held-socket.ts";
import type { Answerer } from "../bridge/socket-port.ts";
import { accept, hangUp, type Note, packFrame, packNote, unpack } from "../line-messages.ts";
import type { Service } from "./env.ts";
import { controlUrl } from "./runner.ts";

export class Line implements Answerer {
  /** It closes when the build has nothing to do, so that the Channel can hibernate. */
  isOpen = true;
  #sent = 0;
  #onClosed: (() => void) | undefined;

  static async open(control: Service, client: HeldSocket): Promise<Line> {
    const response = await control.fetch(controlUrl("/line"), {
      headers: { upgrade: "websocket" },
    });
    const { webSocket } = response as { webSocket?: WebSocket };
    if (!webSocket) throw new Error(`the build refused a socket: ${await response.text()}`);
    return new Line(accept(webSocket), client);
  }

  private constructor(
    private readonly socket: WebSocket,
    private readonly client: HeldSocket,
  ) {
    socket.addEventListener("message", ({ data }) => {
      try {
        this.#hear(data);
      } catch (error) {
        this.#lose(`what its build saved could not be kept (${error})`);
      }
    });
    for (const type of ["close", "error"]) {
      socket.addEventListener(type, () => this.#lose("the build that answered it has stopped"));
    }
    for (const saved of client.allSaved()) this.#note({ saved });
    const [url, headers] = client.opening();
    this.#note({ open: { id: client.id, url, headers } });
  }

  receive(frame: string | ArrayBuffer): void {
    this.#send(packFrame(frame));
  }

  published(): void {
    this.#note({ published: true });
  }

  async finish(): Promise<void> {
    if (!this.isOpen) return;
    this.#note({ end: true });
    await new Promise<void>((resolve) => {
      this.#onClosed = resolve;
    });
  }

  close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.#onClosed?.();
    hangUp(this.socket);
  }

  #hear(data: string | ArrayBuffer): void {
    if (!this.isOpen) return;
    const message = unpack(data);
    if ("frame" in message) this.client.send(message.frame as string);
    else if ("saved" in message) this.client.save(...message.saved);
    else if ("ended" in message) this.close();
    else if ("idleAfter" in message && message.idleAfter === this.#sent) this.close();
  }

  #lose(cause: string): void {
    if (!this.isOpen) return;
    this.close();
    this.client.drop(cause);
  }

  #note(note: Note): void {
    this.#send(packNote(note));
  }

  #send(message: string | Uint8Array<ArrayBuffer>): void {
    this.#sent++;
    this.socket.send(message);
  }
}
