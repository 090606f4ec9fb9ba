// The Worker, when it accepts pushed builds. docs/live-code.md describes the whole.

import { answerRequest, unavailable } from "../bridge/answer.ts";
import { Channel as PlainChannel } from "../bridge/channel.ts";
import type { HeldSocket } from "../bridge/held-socket.ts";
import { orThrow } from "../bridge/outcome.ts";
import type { Answerer } from "../bridge/socket-port.ts";
import { isShell, type ShellContext, type ShellEnv } from "./env.ts";
import { guestOf } from "./guests.ts";
import { shellFor } from "./port.ts";
import { Switchboard } from "./switchboard.ts";

export async function dispatch(
  request: Request,
  env: ShellEnv,
  context: ShellContext,
): Promise<Response> {
  try {
    const { pathname } = new URL(request.url);
    const isUpgrade = request.headers.get("upgrade")?.toLowerCase() === "websocket";
    const build = orThrow<string | null>(
      await shellFor(env).run(context, (wasm) => wasm.codeFor(pathname, isUpgrade)),
    );
    if (build === null) return await answerRequest(request, env, context);
    return await (await guestOf(env, context, build, "Guest")).fetch(request);
  } catch (error) {
    return unavailable(error);
  }
}

export class Channel extends PlainChannel {
  protected override answererFor(client: HeldSocket): Answerer {
    const { env, state } = client;
    if (!isShell(env)) return super.answererFor(client);
    return new Switchboard(client, env, state as typeof state & ShellContext);
  }
}
