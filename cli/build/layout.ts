// The files of a build folder, and what the Worker in it needs from its platform.

export { WASM_FILE } from "../site.ts";

export const WORKER_FILE = "worker.js";
export const INFO_FILE = "build.txt";
export const WRANGLER_FILE = "wrangler.json";
export const ASSETS_FOLDER = "assets";

export const COMPATIBILITY_DATE = "2026-04-01";
export const COMPATIBILITY_FLAGS = [
  "nodejs_compat",
  // Without it, a loader that fetches its own site on Cloudflare goes past the Worker.
  "global_fetch_strictly_public",
];

export const ASSETS_BINDING = "ASSETS";
export const KV_BINDING = "DECO_KV";
export const STORE = { binding: "STORE", className: "Store" };
export const CHANNEL = { binding: "CHANNEL", className: "Channel" };
/** The Worker Loader. A Worker that has it accepts pushed builds. */
export const LOADER_BINDING = "VITRINE_LOADER";
/** On plain workerd only: see worker/shell/runner.ts. */
export const RUNNER = { binding: "VITRINE_RUNNER", className: "Runner" };
