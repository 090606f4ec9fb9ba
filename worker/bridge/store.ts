// The Store object: the one durable copy of the decofile. It runs no site code.

import { type Env, type EventContext, engineFor } from "./instance.ts";
import { release } from "./platform.ts";

interface StoreState extends EventContext {
  storage: { transactionSync<T>(work: () => T): T };
}

const GONE = 410;
const NOTIFY_ATTEMPTS = 3;

export class Store {
  constructor(
    private readonly state: StoreState,
    private readonly env: Env,
  ) {}

  /** The platform holds the reply, and the word to channels, until the write is durable. */
  async fetch(request: Request): Promise<Response> {
    const message = new Uint8Array(await request.arrayBuffer());
    const { state } = this;
    try {
      const [reply, channels] = state.storage.transactionSync(() => {
        const handled = engineFor(this.env).enter(state, (wasm) =>
          wasm.storeHandle(state, message),
        );
        release(message);
        if (typeof handled === "string") throw new Error(handled);
        return handled;
      });
      for (const channel of channels) state.waitUntil(this.#notify(channel));
      return new Response(reply);
    } catch (error) {
      return new Response(error instanceof Error ? error.message : String(error), { status: 500 });
    }
  }

  async #notify(channel: string): Promise<void> {
    const { state, env } = this;
    for (let attempt = 0; attempt < NOTIFY_ATTEMPTS; attempt++) {
      const status = await this.#tell(channel);
      if (status === GONE)
        engineFor(env).enter(state, (wasm) => wasm.storeUnsubscribe(state, channel));
      if (status) return;
    }
  }

  /** No status if the call failed. An id from another namespace can never be reached from here. */
  async #tell(channel: string): Promise<number | undefined> {
    const { CHANNEL } = this.env;
    let id: unknown;
    try {
      id = CHANNEL.idFromString(channel);
    } catch {
      return GONE;
    }
    const response = await CHANNEL.get(id)
      .fetch("http://channel/published")
      .catch(() => undefined);
    return response?.status;
  }
}
