// The entrypoints of a build that the shell has loaded. Pushed builds outlive deploys, so what
// crosses here is a contract between releases: see `PROTOCOL` in src/code/trial.rs.

import { answerRequest } from "../bridge/answer.ts";
import { engineFor } from "../bridge/engine.ts";
import type { EventContext } from "../bridge/env.ts";
import { accept } from "../line-messages.ts";
import { type GuestEnv, withBindings } from "./env.ts";
import { LineEnd } from "./line-end.ts";

declare const WebSocketPair: new () => { 0: WebSocket; 1: WebSocket };

/** Takes the visitors' requests. */
export const Guest = {
  fetch(request: Request, env: GuestEnv, context: EventContext): Response | Promise<Response> {
    return answerRequest(request, withBindings(env), context);
  },
};

/** Takes the shell's own: a line, or a trial. */
export const GuestControl = {
  async fetch(request: Request, given: GuestEnv, context: EventContext): Promise<Response> {
    const env = withBindings(given);
    if (request.headers.has("upgrade")) {
      const { 0: webSocket, 1: own } = new WebSocketPair();
      new LineEnd(accept(own), env);
      return new Response(null, { status: 101, webSocket } as ResponseInit);
    }
    const origin = await request.text();
    return new Response(
      await engineFor(env).run<string>(context, (wasm) => wasm.codeReport(origin)),
    );
  },
};
