// The Store object: the one durable copy of the decofile. It runs no site code.

import { type Env, type EventContext, engineFor } from "./instance.ts";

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
      const stub = env.CHANNEL.get(env.CHANNEL.idFromString(channel));
      const response = await stub.fetch("http://channel/published").catch(() => undefined);
      if (response?.status === GONE)
        engineFor(env).enter(state, (wasm) => wasm.storeUnsubscribe(state, channel));
      if (response) return;
    }
  }
}
