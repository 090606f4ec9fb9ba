// The files of a site's folder, and the part that each can play.

import { readdir, realpath, stat } from "node:fs/promises";
import { join } from "node:path";
import { isCodeFile } from "./compile.ts";
import type { ManifestBlock } from "./manifest.ts";

const BLOCK_KINDS = new Set([
  "accounts",
  "actions",
  "apps",
  "flags",
  "functions",
  "handlers",
  "loaders",
  "matchers",
  "pages",
  "sections",
  "workflows",
]);

/** Hidden files, editors' leftovers and other tools' output. */
const IGNORED = /^([.#]|(node_modules|_fresh)$)|~$/;

/** Sorted paths, relative to `dir` and with forward slashes. */
export async function listFiles(dir: string, ancestors: string[] = []): Promise<string[]> {
  const real = await realpath(dir);
  // A link to a folder above it would never end.
  if (ancestors.includes(real)) return [];
  const entries = await readdir(dir, { withFileTypes: true }).catch(() => []);
  const listed = entries
    .filter(({ name }) => !IGNORED.test(name))
    .map(async (entry): Promise<string[]> => {
      const path = join(dir, entry.name);
      const target = entry.isSymbolicLink() ? await stat(path).catch(() => undefined) : entry;
      if (!target?.isDirectory()) return target?.isFile() ? [entry.name] : [];
      return (await listFiles(path, [...ancestors, real])).map((file) => `${entry.name}/${file}`);
    });
  return (await Promise.all(listed)).flat().sort();
}

function isRuntimeCode(file: string): boolean {
  return isCodeFile(file) && !/(\.d|[._](test|bench|spec))\.\w+$|(^|\/)__tests__\//.test(file);
}

/** The files that lie where blocks do. */
export function blockCandidates(files: string[], siteName: string): ManifestBlock[] {
  return files.filter(isRuntimeCode).flatMap((file) => {
    const kind = file.split("/")[0] ?? "";
    const key = `${siteName}/${file.normalize("NFC")}`;
    return BLOCK_KINDS.has(kind) ? [{ kind, key, specifier: specifierOf(file) }] : [];
  });
}

export function isIsland(file: string): boolean {
  return isRuntimeCode(file) && /^(islands|routes\/(.+\/)?\(_islands\))\//.test(file);
}

/** Fresh leaves alone the folders in `routes/` whose names start with `(_`. */
export function isRouteFile(file: string): boolean {
  return isRuntimeCode(file) && file.startsWith("routes/") && !file.includes("/(_");
}

export function isComponent(file: string): boolean {
  return isRuntimeCode(file) && file.endsWith("x") && !/^(routes|static)\//.test(file);
}

/** How a module in the site's root imports `file`. */
export function specifierOf(file: string): string {
  return `./${file.replace(/[%#?\\]/g, encodeURIComponent)}`;
}
