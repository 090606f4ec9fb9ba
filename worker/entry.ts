// The Worker. Every event goes to the engine, which makes the decisions. One bundle plays three
// parts: a plain Worker, a shell if it has a Worker Loader, and a guest if a shell has loaded it.

import "./site/globals.ts";
import { answerRequest } from "./bridge/answer.ts";
import type { Env } from "./bridge/env.ts";
import { isShell, type ShellContext } from "./shell/env.ts";
import { dispatch } from "./shell/index.ts";

export { Store } from "./bridge/store.ts";
export { Guest, GuestControl } from "./guest/index.ts";
export { Gateway } from "./shell/gateway.ts";
export { Channel } from "./shell/index.ts";
export { Runner } from "./shell/runner.ts";

export default {
  fetch(request: Request, env: Env, context: ShellContext): Response | Promise<Response> {
    return isShell(env) ? dispatch(request, env, context) : answerRequest(request, env, context);
  },
};
