import { SCRIPTS_PATH } from "../../worker/markers.ts";
import type { BrowserBundle } from "../bundle/browser/index.ts";
import type { Chunk } from "../bundle/browser/names.ts";
import { reachable } from "../reachable.ts";

/** The browser's modules among these URL paths, and all that they may load, by URL path. */
export function scriptsFor(paths: string[], { files }: BrowserBundle): Map<string, Chunk> {
  const names = paths.flatMap((path) =>
    path.startsWith(SCRIPTS_PATH) ? path.slice(SCRIPTS_PATH.length) : [],
  );
  const scripts = new Map<string, Chunk>();
  for (const name of reachable(names, (one) => files.get(one)?.imports ?? [])) {
    const file = files.get(name);
    if (file) scripts.set(SCRIPTS_PATH + name, file);
  }
  return scripts;
}
