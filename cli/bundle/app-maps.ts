// The import maps that come with apps that are named by URL. They apply to downloaded code only.

import { applyImportMap, asUrl, type ImportMap, parseImportMap } from "./import-map.ts";

interface AppMap {
  map: ImportMap;
  /** After redirects. */
  entry: string;
  /** The URL under which the app's own files are. */
  root: string;
}

export class AppMaps {
  private readonly apps: AppMap[] = [];

  /** `url` is that of the app's entry, and `finalUrl` the same after redirects. */
  add(json: Record<string, unknown>, url: string, finalUrl: string): void {
    const map = parseImportMap(json, url);
    // An app that is a site has its entry in `apps/`, and an alias for the folder above.
    const above = Object.values(map.imports).filter((to) => to.endsWith("/") && url.startsWith(to));
    const [alias = url] = above.sort((a, b) => a.length - b.length);
    const depth =
      url
        .slice(alias.length)
        .replace(/[?#].*/, "")
        .split("/").length - 1;
    this.apps.push({
      map,
      entry: finalUrl,
      root: asUrl(`./${"../".repeat(depth)}`, finalUrl) ?? finalUrl,
    });
    this.apps.sort((a, b) => b.root.length - a.root.length);
  }

  /** By the map of the app whose file the importer is. Its `site/` is not the site's. */
  applyOwn(specifier: string, importer: string): string | undefined {
    const app = this.apps.find(({ entry }) => entry === importer);
    const folder = this.apps.find(({ root }) => importer.startsWith(root))?.root;
    // Several apps may lie in one folder, whose other files can belong to any of them.
    const owners = app ? [app] : this.apps.filter(({ root }) => root === folder);
    return owners.map(({ map }) => applyImportMap(map, specifier, importer)).find(Boolean);
  }

  /** For an app's dependencies, whose bare specifiers no other map knows. */
  applyAny(specifier: string, importer: string): string | undefined {
    return this.apps.map(({ map }) => applyImportMap(map, specifier, importer)).find(Boolean);
  }
}
