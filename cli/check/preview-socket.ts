import { once } from "node:events";
import { WebSocket } from "ws";
import type { PrivateServer } from "../runtime/private-server.ts";
import { UserError } from "../user-error.ts";

export interface RenderFailure {
  code: string;
  message: string;
  block?: string | null;
  path?: string | null;
  offline?: boolean;
}

/** A failure that a sample stood in for. */
export interface SampledFailure extends RenderFailure {
  module: string;
}

export interface Outcome {
  failures: RenderFailure[];
  samples: SampledFailure[];
}

interface Reply {
  key: number;
  error?: RenderFailure;
  errors?: RenderFailure[];
  samples?: SampledFailure[];
}

interface Waiter {
  url: string;
  resolve(outcome: Outcome): void;
  reject(error: Error): void;
}

/** Renders previews over one socket, for their failures alone. */
export class PreviewSocket {
  private readonly waiting = new Map<number, Waiter>();
  private nextKey = 0;

  private constructor(
    private readonly socket: WebSocket,
    private readonly patienceMs: number,
  ) {
    socket.on("message", (data) => {
      const { key, error, errors, samples = [] }: Reply = JSON.parse(String(data));
      this.waiting.get(key)?.resolve({ failures: errors ?? (error ? [error] : []), samples });
      this.waiting.delete(key);
    });
    socket.on("error", (error) => this.abandon(`failed (${error.message})`));
    socket.on("close", () => this.abandon("closed the socket"));
  }

  static async open({ url, access, patienceMs }: PrivateServer): Promise<PreviewSocket> {
    const socket = new WebSocket(`${url.replace("http", "ws")}/live/previews`, { headers: access });
    await once(socket, "open");
    return new PreviewSocket(socket, patienceMs);
  }

  render(url: string, props?: unknown): Promise<Outcome> {
    const key = this.nextKey++;
    const hint = "stopped answering. Does site code loop without end? That was";
    const deadline = setTimeout(() => this.abandon(hint), this.patienceMs).unref();
    return new Promise<Outcome>((resolve, reject) => {
      this.waiting.set(key, { url, resolve, reject });
      this.socket.send(JSON.stringify({ key, url, props }));
    }).finally(() => clearTimeout(deadline));
  }

  close(): void {
    this.socket.terminate();
  }

  private abandon(cause: string): void {
    const waiters = [...this.waiting.values()];
    const paths = new Set(waiters.map(({ url }) => decodeURIComponent(url.replace(/\?.*/, ""))));
    const error = new UserError(`The server ${cause} while rendering ${[...paths].join(", ")}`);
    for (const { reject } of waiters) reject(error);
    this.waiting.clear();
  }
}
