// The options of `fresh.config.ts` and `main.ts` that are code.

import site from "vitrine:site";
import type { FreshOption } from "../../bundled-site.ts";

const loaded = new Map<FreshOption, unknown>();

/** Rejects if the site sets it to something that cannot be loaded. */
export async function loadOption(name: FreshOption): Promise<unknown> {
  if (!loaded.has(name)) loaded.set(name, (await site.fresh.options[name]?.())?.default);
  return loaded.get(name);
}

/** For use after `loadOption`. */
export function option(name: FreshOption): unknown {
  return loaded.get(name);
}
