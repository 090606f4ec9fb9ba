import {
  ASSETS_BINDING,
  ASSETS_FOLDER,
  CHANNEL,
  COMPATIBILITY_DATE,
  COMPATIBILITY_FLAGS,
  KV_BINDING,
  STORE,
  WORKER_FILE,
} from "./layout.ts";

/** Keeps wrangler from calling Cloudflare for anything but the deploy itself. */
export const QUIET_WRANGLER = {
  CLOUDFLARE_CF_FETCH_ENABLED: "false",
  WRANGLER_SEND_METRICS: "false",
  WRANGLER_SEND_ERROR_REPORTS: "false",
  WRANGLER_HIDE_BANNER: "true",
};

/** The config of a build folder. `kvId` is the namespace that deco's operator writes, if any. */
export function wranglerConfig(siteName: string, kvId?: string): Record<string, unknown> {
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
  };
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
