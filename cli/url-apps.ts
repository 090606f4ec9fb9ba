// The entries of decohub's `apps` list, which name an app by its URL. Only the site's own files are
// asked: whoever may publish a block must not be able to choose code.

import type { Blocks } from "./decofile/blocks.ts";
import { loadDecofile } from "./decofile/load.ts";
import type { Origin } from "./decofile/origin.ts";
import { warn } from "./terminal.ts";
import { messageOf } from "./user-error.ts";

export interface UrlApp {
  name: string;
  importUrl: string;
  importMap: Record<string, unknown>;
}

type Json = Record<string, unknown>;

/** `blocks` are those of `origin`, which may be somewhere else than the site. */
export async function readUrlApps(dir: string, origin: Origin, blocks: Blocks): Promise<UrlApp[]> {
  if (origin.kind === "site") return urlAppsIn(blocks);
  try {
    return urlAppsIn((await loadDecofile({ kind: "site" }, { dir, offline: true })).blocks);
  } catch (error) {
    warn(`Apps that the site's own blocks name by URL are left out: ${messageOf(error)}`);
    return [];
  }
}

function urlAppsIn(blocks: Blocks): UrlApp[] {
  if (![...blocks.values()].some((json) => json.includes('"importUrl"'))) return [];
  return [...blocks].flatMap(([id, json]) => {
    const block = json.includes('"apps":[') ? asObject(JSON.parse(json)) : {};
    // A site installs decohub from a file in its `apps` folder, which it may call anything.
    const isApp = /(^|\/)apps\//.test(String(block.__resolveType));
    if (!isApp || !Array.isArray(block.apps)) return [];
    return block.apps.flatMap((entry, index) => {
      const { name, importUrl, importMap } = followed(asObject(entry), blocks);
      if (importUrl === undefined) return [];
      if (typeof name === "string" && typeof importUrl === "string" && importUrl) {
        return [{ name, importUrl, importMap: asObject(importMap) }];
      }
      warn(`The block "${id}": apps.${index} is left out, since it needs a name and an importUrl.`);
      return [];
    });
  });
}

/** An entry may be a reference to a saved block. */
function followed(entry: Json, blocks: Blocks, seen = new Set<string>()): Json {
  const id = String(entry.__resolveType);
  const saved = blocks.get(id);
  if (!saved || seen.has(id)) return entry;
  return followed(asObject(JSON.parse(saved)), blocks, seen.add(id));
}

function asObject(value: unknown): Json {
  return typeof value === "object" && value !== null ? (value as Json) : {};
}
