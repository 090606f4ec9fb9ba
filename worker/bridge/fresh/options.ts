// The options of `fresh.config.ts` and `main.ts` that are code.

import site from "vitrine:site";
import type { FreshOption } from "../../bundled-site.ts";
import { describeError } from "../errors.ts";
import { logError } from "../log.ts";

const loaded = new Map<FreshOption, unknown>();

/** Rejects if the site sets it to something that cannot be loaded. */
export async function loadOption(name: FreshOption): Promise<unknown> {
  if (!loaded.has(name)) loaded.set(name, (await site.fresh.options[name]?.())?.default);
  return loaded.get(name);
}

/** For one that the site can do without. */
export function loadOptionalOption(name: FreshOption): Promise<unknown> {
  return loadOption(name).catch((error) => {
    loaded.set(name, undefined);
    logOptionFailure(name, error);
  });
}

export function logOptionFailure(name: FreshOption, error: unknown): void {
  const [cause, stack] = describeError(error);
  logError("module_failed", `the config's ${name}: ${cause}`, stack);
}

/** For use after `loadOption`. */
export function option(name: FreshOption): unknown {
  return loaded.get(name);
}
