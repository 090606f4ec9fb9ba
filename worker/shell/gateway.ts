// All that a pushed build can reach of the shell: its files, and the Store's content.

import type { Env, EventContext } from "../bridge/env.ts";
import { CONTENT } from "../bridge/platform.ts";
import { openFile } from "./files.ts";
import { shellFor } from "./port.ts";

interface Trace {
  logs: { level: "debug" | "info" | "log" | "warn" | "error"; message: unknown[] }[];
  exceptions: { name: string; message: string }[];
}

export const Gateway = {
  async fetch(request: Request, env: Env, context: EventContext): Promise<Response> {
    const { pathname, searchParams } = new URL(request.url);
    if (request.method === "GET") return openFile(shellFor(env), context, pathname.slice(1));
    const id = env.STORE.idFromName(searchParams.get("name") ?? "");
    const store = env.STORE.get(id, { locationHint: searchParams.get("location") || undefined });
    // Always this path, so that no build can reach the ledger of builds.
    return store.fetch(CONTENT, { method: "POST", body: await request.arrayBuffer() });
  },

  /** Cloudflare keeps a Dynamic Worker's log only if its parent writes it again. */
  tail(traces: Trace[]): void {
    for (const { logs, exceptions } of traces) {
      for (const { level, message } of logs) console[level](...message);
      for (const { name, message } of exceptions) console.error(`${name}: ${message}`);
    }
  },
};
