// Adds the apps that the site's blocks name by URL to its graph. decohub imports them as it runs.

import { join } from "node:path";
import { type ManifestBlock, readManifest } from "./manifest.ts";
import type { ModuleGraph, SiteModule } from "./module-graph.ts";
import type { SiteSource } from "./site-source.ts";

/** What messages call the module. It lies in the site's root, where an `importUrl` starts from. */
const URL_APPS_FILE = "decohub's apps";

/**
 * A module whose default export has an importer for each app, by its `importUrl`. Its `blocks` are
 * the apps themselves. Undefined if there is none.
 */
export function addUrlApps(source: SiteSource, graph: ModuleGraph): SiteModule | undefined {
  if (source.urlApps.length === 0) return undefined;
  const urls = new Set(source.urlApps.map(({ importUrl }) => JSON.stringify(importUrl)));
  const code = `export default {${[...urls].map((url) => `[${url}]: () => import(${url})`)}};`;
  const module = graph.addGenerated(join(source.dir, URL_APPS_FILE), code);
  module.blocks = source.urlApps.map(
    ({ name, importUrl }): ManifestBlock => ({
      kind: "apps",
      key: `decohub/apps/${name}.ts`,
      specifier: importUrl,
    }),
  );
  return module;
}

/** A small app lists its blocks in its entry, and has no manifest.gen.ts. Those need forms too. */
export function noteInlineManifests(apps: SiteModule | undefined): void {
  for (const target of apps?.targets.values() ?? []) {
    if (target.kind !== "module" || !target.module.compiled) continue;
    target.module.blocks ??= readManifest(target.module.compiled)?.blocks;
  }
}
