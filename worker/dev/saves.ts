// How `vitrine dev --write` tells the library what came of each publish: by a file that is served.

import type { Env } from "../bridge/env.ts";

export const SAVES_ASSET = "dev-saves";
export const SAVES_PATH = "/_vitrine/saves";

export interface Saves {
  /** The last revision that was compared with the site's files. */
  revision: string;
  /** The published blocks that the files did not get, grouped by cause. */
  unsaved: { ids: string[]; message: string }[];
}

interface Handler {
  fetch(request: Request, env: Env, context: unknown): Promise<Response>;
}

/** Without `--write` there is no such file, and the path is the site's. */
export function servingSaves(handler: Handler): Handler {
  return {
    async fetch(request, env, context) {
      if (request.method === "GET" && new URL(request.url).pathname === SAVES_PATH) {
        const { ok, body } = await env.ASSETS.fetch(`http://assets/${SAVES_ASSET}`);
        const headers = { "content-type": "application/json", "cache-control": "no-store" };
        if (ok) return new Response(body, { headers });
      }
      return handler.fetch(request, env, context);
    },
  };
}
