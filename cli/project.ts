import type { Values } from "./arguments.ts";
import type { Decofile } from "./decofile/blocks.ts";
import { loadDecofile } from "./decofile/load.ts";
import { findOrigin, type Origin } from "./decofile/origin.ts";
import { readSettings, type Settings } from "./settings.ts";
import { locateSite, type SITE_FLAGS, type Site, siteName } from "./site.ts";
import { warn } from "./terminal.ts";
import { readUrlApps } from "./url-apps.ts";

/** A site with its settings and content: what every command starts from. */
export interface Project {
  site: Site;
  name: string;
  settings: Settings;
  origin: Origin;
  decofile: Decofile;
}

export async function openProject(
  path: string,
  values: Values<typeof SITE_FLAGS>,
): Promise<Project> {
  const site = locateSite(path, values);
  const settings = await readSettings(site.dir);
  const origin = findOrigin(site.dir, settings.DECO_RELEASE);
  const decofile = await loadDecofile(origin, site);
  for (const warning of decofile.warnings) warn(warning);
  site.urlApps = await readUrlApps(site.dir, origin, decofile.blocks);
  return { site, name: siteName(site, settings), settings, origin, decofile };
}
