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
  if (origin.kind === "site") return urlAppsIn(blocks, warn);
  try {
    const own = await loadDecofile({ kind: "site" }, { dir, offline: true });
    return urlAppsIn(own.blocks, warn);
  } catch (error) {
    warn(`Apps that the site's own blocks name by URL are left out: ${messageOf(error)}`);
    return [];
  }
}

/** The apps that a build of these blocks bundles. */
export function urlAppsIn(blocks: Blocks, onFault?: (message: string) => void): UrlApp[] {
  if (![...blocks.values()].some((json) => json.includes('"importUrl"'))) return [];
  return [...blocks].flatMap(([id, json]) => {
    const block = json.includes('"apps":[') ? asObject(JSON.parse(json)) : {};
    // A site installs decohub from a file in its `apps` folder, which it may call anything.
    const isApp = /(^|\/)apps\//.test(String(block.__resolveType));
    if (!isApp || !Array.isArray(block.apps)) return [];
    return block.apps.flatMap((entry, index) => {
      const found = followed(asObject(entry), blocks);
      const app = asUrlApp(found);
      if (!app && found.importUrl !== undefined) {
        onFault?.(
          `The block "${id}": apps.${index} is left out, since it needs a name and an importUrl.`,
        );
      }
      return app ?? [];
    });
  });
}

/** Whatever in one block has the shape of an entry, whether or not a list uses it. */
export function urlAppsWithin(json: string): UrlApp[] {
  if (!json.includes('"importUrl"')) return [];
  const objects = [asObject(JSON.parse(json))];
  for (const object of objects) {
    for (const value of Object.values(object)) {
      if (typeof value === "object") objects.push(asObject(value));
    }
  }
  return objects.flatMap((object) => asUrlApp(object) ?? []);
}

function asUrlApp({ name, importUrl, importMap }: Json): UrlApp | undefined {
  if (typeof name !== "string" || typeof importUrl !== "string" || !importUrl) return undefined;
  return { name, importUrl, importMap: asObject(importMap) };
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
