// The socket of the floor and the baseline: like Vitrine's, one hibernating Durable Object each.

export interface Env {
  CHANNEL: { newUniqueId(): unknown; get(id: unknown): { fetch(request: Request): Response } };
}

export interface Message {
  key: string;
  url: string;
  props: Record<string, unknown>;
}

declare const WebSocketPair: new () => { 0: WebSocket; 1: WebSocket };

export class HibernatingChannel {
  constructor(private readonly state: { acceptWebSocket(socket: WebSocket): void }) {}

  fetch(): Response {
    const { 0: webSocket, 1: socket } = new WebSocketPair();
    this.state.acceptWebSocket(socket);
    return new Response(null, { status: 101, webSocket } as ResponseInit);
  }

  webSocketClose(): void {}

  webSocketError(): void {}
}

/** Unused, but every contender runs under the same workerd configuration. */
export class Store {}

export function workerFor(answer: (url: string) => Response | Promise<Response>): object {
  return {
    fetch(request: Request, { CHANNEL }: Env): Response | Promise<Response> {
      if (!request.headers.has("upgrade")) return answer(request.url);
      return CHANNEL.get(CHANNEL.newUniqueId()).fetch(request);
    },
  };
}
