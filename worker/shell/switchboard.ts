// Puts a client's socket through to whichever build is running.

import type { HeldSocket } from "../bridge/held-socket.ts";
import type { Answerer } from "../bridge/socket-port.ts";
import { SocketPort } from "../bridge/socket-port.ts";
import type { ShellContext, ShellEnv } from "./env.ts";
import { guestOf } from "./guests.ts";
import { Line } from "./line.ts";
import { runningBuild } from "./port.ts";

export class Switchboard implements Answerer {
  #current: { build: string | null; answerer: Line | SocketPort } | undefined;
  /** Frames keep their order across a swap. */
  #turn: Promise<void> = Promise.resolve();
  #isClosed = false;

  constructor(
    private readonly client: HeldSocket,
    private readonly env: ShellEnv,
    private readonly context: ShellContext,
  ) {}

  receive(frame: string | ArrayBuffer): Promise<void> {
    return this.#inTurn(false, (answerer) => answerer.receive(frame));
  }

  /** The Store gives the same word of a new build as of a publish. */
  published(): void {
    this.context.waitUntil(this.#inTurn(true, (answerer) => answerer.published()));
  }

  close(): void {
    this.#isClosed = true;
    this.#current?.answerer.close();
  }

  #inTurn(isNews: boolean, use: (answerer: Answerer) => unknown): Promise<void> {
    this.#turn = this.#turn
      .then(async () => {
        const build = await runningBuild(this.env, this.context, { isNews });
        const answerer = this.#connectedTo(build) ?? (await this.#connect(build));
        if (this.#isClosed) answerer.close();
        else use(answerer);
      })
      .catch((error: unknown) => {
        this.close();
        this.client.drop(error instanceof Error ? error.message : String(error));
      });
    return this.#turn;
  }

  #connectedTo(build: string | null): Answerer | undefined {
    const current = this.#current;
    return current?.build === build && current.answerer.isOpen ? current.answerer : undefined;
  }

  async #connect(build: string | null): Promise<Answerer> {
    const { client, env, context } = this;
    const isSwap = this.#current?.build !== build;
    // What the last build saves on its way out is what the next one starts from.
    await this.#current?.answerer.finish();
    const answerer =
      build === null
        ? new SocketPort(client, env)
        : await Line.open(await guestOf(env, context, build, "GuestControl"), client);
    this.#current = { build, answerer };
    if (isSwap && !this.#isClosed && client.hasSaved()) answerer.published();
    return answerer;
  }
}
