import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { readDenoConfig } from "../bundle/deno-config.ts";
import { MANIFEST_FILES } from "../bundle/manifest.ts";
import { BLOCKS_FOLDER, SITE_FILES } from "../decofile/origin.ts";
import { isFile, isFolder } from "../paths.ts";
import { findSiteDir } from "../site.ts";
import { note } from "../terminal.ts";
import { readText } from "../text-file.ts";
import { addToManifest, nameInManifest } from "./manifest-edit.ts";

export interface ExistingSite {
  dir: string;
  /** The prefix of its block keys. */
  namespace: string;
  manifest?: { file: string; text: string };
  /** Set if its blocks are in one file, which a new `.deco/blocks` would hide. */
  decofile?: string;
}

export async function openExistingSite(path: string): Promise<ExistingSite> {
  const dir = findSiteDir(path);
  const file = MANIFEST_FILES.find((name) => isFile(join(dir, name)));
  const manifest = file ? { file, text: await readText(join(dir, file)) } : undefined;
  const written = manifest && nameInManifest(manifest.text);
  const decofile = isFolder(join(dir, BLOCKS_FOLDER))
    ? undefined
    : SITE_FILES.find((name) => isFile(join(dir, name)));
  return { dir, namespace: written ?? (await aliasOfRoot(dir)), manifest, decofile };
}

/** Vitrine finds blocks by their folders, but deco's own runtime reads the manifest. */
export async function registerBlock(site: ExistingSite, block: string): Promise<void> {
  if (!site.manifest) return;
  const { file, text } = site.manifest;
  const updated = addToManifest(text, site.namespace, block);
  if (updated) await writeFile(join(site.dir, file), updated);
  else note(`For deco's own runtime, regenerate ${file} with "deno task gen".`);
}

async function aliasOfRoot(dir: string): Promise<string> {
  const { imports } = (await readDenoConfig(dir)).importMap;
  const root = pathToFileURL(join(dir, "/")).href;
  const alias = Object.keys(imports).find(
    (prefix) => prefix.startsWith("deco-sites/") && imports[prefix] === root,
  );
  return alias && !imports["site/"] ? alias.slice(0, -1) : "site";
}
