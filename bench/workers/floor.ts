// The floor: Vitrine's own replies, recorded beforehand and sent back as cheaply as workerd allows.

import { HibernatingChannel, type Message, workerFor } from "./sockets.ts";

export { Store } from "./sockets.ts";

export interface Recordings {
  /** By a message's `url`: all of the reply that follows its key. */
  frames: Record<string, string>;
  /** By a fetch's last parameter. */
  responses: Record<string, { body: string; headers: Record<string, string> }>;
}

declare const DATA: Recordings;

const responses = new Map(
  Object.entries(DATA.responses).map(([name, { body, headers }]) => [
    name,
    { body: new TextEncoder().encode(body), init: { headers } },
  ]),
);

export class Channel extends HibernatingChannel {
  webSocketMessage(socket: WebSocket, frame: string): void {
    const { key, url }: Message = JSON.parse(frame);
    socket.send(`{"key":"${key}"${DATA.frames[url]}`);
  }
}

export default workerFor((url) => {
  const recorded = responses.get(url.slice(url.lastIndexOf("=") + 1));
  return new Response(recorded?.body, recorded?.init);
});
