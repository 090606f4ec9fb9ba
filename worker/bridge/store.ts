// The Store object: the one durable copy of the decofile. It runs no site code.

import { engineFor } from "./engine.ts";
import type { Env, EventContext } from "./env.ts";
import { LEDGER_OF_BUILDS, release } from "./platform.ts";

interface StoreState extends EventContext {
  storage: {
    transactionSync<T>(work: () => T): T;
    kv: { get(key: string): unknown; put(key: string, value: unknown): void };
    setAlarm(time: number): Promise<void>;
  };
}

/** Where telling the Channels of a publish is still to go on from. */
const UNTOLD = "untold";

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
      const [reply, hasChanged] = state.storage.transactionSync(() => {
        const handled = engineFor(this.env).enter(state, (wasm) =>
          request.url === LEDGER_OF_BUILDS
            ? wasm.storeHandleCode(state, message)
            : wasm.storeHandle(state, message),
        );
        release(message);
        if (typeof handled === "string") throw new Error(handled);
        return handled;
      });
      if (hasChanged) state.waitUntil(this.#notify(""));
      return new Response(reply);
    } catch (error) {
      return new Response(error instanceof Error ? error.message : String(error), { status: 500 });
    }
  }

  /** An event may make only so many calls, so each batch after the first has an alarm of its own. */
  async alarm(): Promise<void> {
    const [after, ...rest] = this.#untold();
    await this.#leaveUntold(rest);
    if (after) await this.#notify(after);
  }

  async #notify(after: string): Promise<void> {
    const { state } = this;
    const next = await engineFor(this.env).run<string | null>(state, (wasm) =>
      wasm.storeNotify(state, after),
    );
    if (next) await this.#leaveUntold([...this.#untold(), next]);
  }

  #untold(): string[] {
    return (this.state.storage.kv.get(UNTOLD) as string[] | undefined) ?? [];
  }

  async #leaveUntold(places: string[]): Promise<void> {
    this.state.storage.kv.put(UNTOLD, [...new Set(places)]);
    if (places.length > 0) await this.state.storage.setAlarm(Date.now());
  }
}
