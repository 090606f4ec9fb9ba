import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import {
  ASSETS_BINDING,
  ASSETS_FOLDER,
  CHANNEL,
  COMPATIBILITY_DATE,
  COMPATIBILITY_FLAGS,
  KV_BINDING,
  LOADER_BINDING,
  STORE,
  WORKER_FILE,
  WRANGLER_FILE,
} from "./layout.ts";

/** Keeps wrangler from calling Cloudflare for anything but the deploy itself. */
export const QUIET_WRANGLER = {
  CLOUDFLARE_CF_FETCH_ENABLED: "false",
  WRANGLER_SEND_METRICS: "false",
  WRANGLER_SEND_ERROR_REPORTS: "false",
  WRANGLER_HIDE_BANNER: "true",
};

/** A render's default time, and room for the rest of a page once its guards have stopped a loop. */
export const CPU_LIMIT_MS = 15_000;

/** What `deploy` chooses about the platform. */
export interface Hosting {
  /** The KV namespace that deco's operator writes. */
  kvId?: string;
  liveCode?: boolean;
  /** Without one, the plan's own applies. The Free plan refuses any. */
  cpuLimitMs?: number;
}

/** The config of a build folder. */
export function wranglerConfig(
  siteName: string,
  { kvId, liveCode, cpuLimitMs }: Hosting = {},
): Record<string, unknown> {
  const objects = [STORE, CHANNEL];
  return {
    name: workerName(siteName),
    main: WORKER_FILE,
    compatibility_date: COMPATIBILITY_DATE,
    compatibility_flags: COMPATIBILITY_FLAGS,
    // Bundling again would add helpers inside the functions that `useScript` sends to browsers.
    no_bundle: true,
    keep_vars: true,
    observability: { enabled: true },
    assets: {
      directory: ASSETS_FOLDER,
      binding: ASSETS_BINDING,
      // The folder holds the decofile, so nothing in it may be served directly.
      run_worker_first: true,
      html_handling: "none",
    },
    durable_objects: {
      bindings: objects.map(({ binding, className }) => ({ name: binding, class_name: className })),
    },
    migrations: [{ tag: "v1", new_sqlite_classes: objects.map(({ className }) => className) }],
    ...(kvId && { kv_namespaces: [{ binding: KV_BINDING, id: kvId }] }),
    ...(liveCode && { worker_loaders: [{ binding: LOADER_BINDING }] }),
    ...(cpuLimitMs && { limits: { cpu_ms: cpuLimitMs } }),
  };
}

/** Replaces the config in a build folder, and gives its path. */
export async function configureHosting(
  buildDir: string,
  siteName: string,
  hosting: Hosting,
): Promise<string> {
  const path = join(buildDir, WRANGLER_FILE);
  await writeFile(path, JSON.stringify(wranglerConfig(siteName, hosting), null, 2));
  return path;
}

/** A Worker's name is a DNS label. */
export function workerName(siteName: string): string {
  const plain = siteName
    .normalize("NFKD")
    .replace(/\p{Mark}/gu, "")
    .toLowerCase();
  const label = plain.replace(/[^a-z0-9]+/g, "-").slice(0, 54);
  return label.replace(/^-|-$/g, "") || "site";
}
