// A line is a socket between the shell, which holds a client's socket, and the pushed build that
// answers it. The client's text frames and the replies cross as they are. All else is binary: a
// byte that tells its kind, then a client's binary frame or a note in JSON.

import type { Saved } from "./bridge/socket-port.ts";

export type Note =
  // To the build. `saved` notes come before `open`.
  | { open: { id: string; url: string; headers: string } }
  | { published: true }
  | { end: true }
  // Both ways.
  | { saved: Saved }
  // From the build. It has nothing to do after this many messages, or it has answered `end`.
  | { idleAfter: number }
  | { ended: true };

const [FRAME, NOTE] = [0, 1];

export function packFrame(frame: string | ArrayBuffer): string | Uint8Array<ArrayBuffer> {
  return typeof frame === "string" ? frame : tagged(FRAME, new Uint8Array(frame));
}

export function packNote(note: Note): Uint8Array<ArrayBuffer> {
  return tagged(NOTE, new TextEncoder().encode(JSON.stringify(note)));
}

export function unpack(data: string | ArrayBuffer): { frame: string | ArrayBuffer } | Note {
  if (typeof data === "string") return { frame: data };
  if (new Uint8Array(data)[0] === FRAME) return { frame: data.slice(1) };
  return JSON.parse(new TextDecoder().decode(new Uint8Array(data, 1)));
}

/** Takes an end of a line into use. */
export function accept(socket: WebSocket): WebSocket {
  socket.binaryType = "arraybuffer";
  (socket as WebSocket & { accept(): void }).accept();
  return socket;
}

/** Both ends must do so. A line that is half open keeps its build in memory. */
export function hangUp(socket: WebSocket): void {
  try {
    socket.close(1000);
  } catch {
    // It is broken already.
  }
}

function tagged(kind: number, bytes: Uint8Array): Uint8Array<ArrayBuffer> {
  const message = new Uint8Array(bytes.length + 1);
  message[0] = kind;
  message.set(bytes, 1);
  return message;
}
