// The Worker under `vitrine dev`. It hands each event to the current generation. See contract.ts.

import type { Env } from "../bridge/env.ts";
import {
  EVAL_BINDING,
  LINKER,
  PATCH_FILE,
  SWAP_PATH,
  VERSION_ASSET,
  type Version,
} from "./contract.ts";
import { Generation, type Script } from "./generation.ts";
import { saveGlobals } from "./globals.ts";
import { type ChannelClass, closableChannel, closeSockets } from "./sockets.ts";

interface Compiler {
  newFunction(body: string, name: string, ...parameters: string[]): Script;
}

interface Handler {
  fetch(request: Request, env: Env, context: unknown): Response | Promise<Response>;
}

/** Gives the Worker's exports. `externals` are the modules that the bundle would import. */
export function host(bundle: Script, externals: Record<string, unknown>): object {
  const restoreGlobals = saveGlobals();
  let current = new Generation(externals);
  bundle(current);
  /** A workerd that was restarted finds the latest version on disk. */
  let hasLooked = false;

  const takeLatest = async (env: Env): Promise<void> => {
    const response = await env.ASSETS.fetch(`http://assets/${VERSION_ASSET}`);
    if (response.ok) {
      const { info, patch }: Version = await response.json();
      const compiler = env[EVAL_BINDING] as Compiler;
      const applyPatch = patch ? compiler.newFunction(patch, PATCH_FILE, LINKER) : undefined;
      const next = new Generation({ ...externals, "./build.txt": JSON.stringify(info) });
      restoreGlobals();
      bundle(next);
      // Requests in flight use the new `Deno` and `fetch`, before any event has set those up.
      Object.assign(next.runtime, current.runtime);
      applyPatch?.(next);
      current = next;
    }
    hasLooked = true;
  };

  const handler: Handler = {
    async fetch(request, env, context) {
      if (isSwap(request, env)) {
        await takeLatest(env);
        await closeSockets(env);
        return new Response(null, { status: 204 });
      }
      if (!hasLooked) await takeLatest(env);
      return (current.worker.default as Handler).fetch(request, env, context);
    },
  };
  const Channel = closableChannel(() => current.worker.Channel as ChannelClass);
  // The Store runs no site code, so it stays with the first generation.
  return { handler, Channel, Store: current.worker.Store };
}

function isSwap({ method, url, headers }: Request, { VITRINE_CLI_TOKEN: token }: Env): boolean {
  if (method !== "POST" || !url.endsWith(SWAP_PATH)) return false;
  return typeof token === "string" && headers.get("authorization") === `Bearer ${token}`;
}
