import { runtime } from "../bridge/site-api.ts";

/** Vitrine's own settings and tokens. */
export const HIDDEN = /^(VITRINE_|DECO_RELEASE_RELOAD_TOKEN$)/;

/** What site code has set or, as undefined, deleted. */
const changes = new Map<string, string | undefined>();

function get(name: string): string | undefined {
  if (changes.has(name)) return changes.get(name);
  const value = HIDDEN.test(name) ? undefined : runtime.env[name];
  if (typeof value === "string") return value;
  // Sites tell production from development by this one.
  if (name === "DENO_DEPLOYMENT_ID" && !runtime.isDev) return runtime.buildId || undefined;
  return name === "DECO_SITE_NAME" ? runtime.site || undefined : undefined;
}

/** `Deno.env`. */
export const env = {
  get,
  has: (name: string): boolean => get(name) !== undefined,
  set: (name: string, value: string): void => void changes.set(name, String(value)),
  delete: (name: string): void => void changes.set(name, undefined),
  toObject(): Record<string, string | undefined> {
    const names = [
      ...Object.keys(runtime.env),
      ...changes.keys(),
      "DENO_DEPLOYMENT_ID",
      "DECO_SITE_NAME",
    ];
    return Object.fromEntries(names.filter(env.has).map((name) => [name, get(name)]));
  },
};
