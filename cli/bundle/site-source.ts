// A site's code, wherever its imports lead: its folder, `--map` folders, URLs and packages.

import { existsSync, realpathSync } from "node:fs";
import { isBuiltin } from "node:module";
import { basename, dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { Memo } from "../memo.ts";
import { cacheDir, isFile } from "../paths.ts";
import type { UrlApp } from "../url-apps.ts";
import { messageOf } from "../user-error.ts";
import { AppMaps } from "./app-maps.ts";
import { type DenoConfig, readDenoConfig } from "./deno-config.ts";
import { Downloads } from "./downloads.ts";
import { applyImportMap, applyMappings, asUrl, type Mappings } from "./import-map.ts";
import { jsrFileUrl } from "./jsr.ts";
import { NpmPackages, type PackageFile } from "./npm-packages.ts";
import { type PackageRef, packageOf } from "./package-url.ts";
import { folderUrl, type Origin, SiteFolders } from "./site-folders.ts";
import { type Supplied, suppliedAppFile, suppliedFor, suppliedPackage } from "./supplied.ts";

export interface SiteOptions {
  dir: string;
  /** Folders that override the import map, by prefix. */
  maps: Record<string, string>;
  /** Download nothing. The cache is still read, and npm still runs. */
  offline: boolean;
  urlApps?: UrlApp[];
  progress(text: string): void;
}

export type Resolution =
  /** `npm` is set for a package's entry, which is JavaScript. `npm.dir` is the package's folder. */
  | { kind: "file"; path: string; npm?: { name: string } & Omit<PackageFile, "path"> }
  | Supplied
  /** `path` is set when the specifier names a local file. */
  | { kind: "missing"; cause: string; path?: string };

/** Where a specifier leads, as far as the import maps tell. */
interface Route {
  url: string | undefined;
  supplied: Supplied | undefined;
  /** Our module in place of the file that is there. */
  replacement: Supplied | undefined;
}

export async function openSite(options: SiteOptions): Promise<SiteSource> {
  const source = new SiteSource(options);
  await source.refresh();
  return source;
}

export class SiteSource {
  readonly dir: string;
  readonly offline: boolean;
  readonly urlApps: UrlApp[];
  readonly packagesDir: string = withoutLinks(join(cacheDir(), "npm"));
  config!: DenoConfig;
  /** The prefix of the site's block keys, which also stands for its root in imports. */
  name = "site";
  private readonly folders: SiteFolders;
  private overrides: Mappings = {};
  private appMaps = new AppMaps();
  private readonly downloads: Downloads;
  private readonly packages: NpmPackages;
  private readonly downloadedUrls = new Map<string, string>();
  // Under `dev`, each save asks again for every import of the site.
  private readonly routes = new Memo<Route>();
  private readonly localFiles = new Memo<Resolution>();
  private mapsAsText = "";

  constructor({ dir, maps, offline, urlApps = [], progress }: SiteOptions) {
    this.folders = new SiteFolders(dir, maps);
    this.dir = this.folders.dir;
    this.offline = offline;
    this.urlApps = urlApps;
    this.downloads = new Downloads(join(cacheDir(), "downloads"), offline, progress);
    this.packages = new NpmPackages(this.packagesDir, progress);
  }

  /** Reads the import maps again. */
  async refresh(): Promise<void> {
    this.config = await readDenoConfig(this.dir);
    const overrides: Mappings = {};
    for (const folder of this.folders.mapped) {
      folder.config = await readDenoConfig(folder.dir);
      overrides[folder.prefix] = folderUrl(folder.dir);
      // The folder also stands for the URL that it replaces, where that is spelled out.
      const replaced = this.config.importMap.imports[folder.prefix];
      if (replaced?.startsWith("http")) overrides[replaced] = folderUrl(folder.dir);
    }
    this.overrides = overrides;
    this.localFiles.clear();
    this.appMaps = await this.readAppMaps();
    const mapsAsText = JSON.stringify([this.config, this.folders.mapped, this.appMaps]);
    if (mapsAsText !== this.mapsAsText) this.routes.clear();
    this.mapsAsText = mapsAsText;
  }

  /** An app's files are known by their URLs, so its entry is downloaded, to see any redirect. */
  private async readAppMaps(): Promise<AppMaps> {
    const maps = new AppMaps();
    for (const { importUrl, importMap } of this.urlApps) {
      const url = this.applyMaps(importUrl, join(this.dir, "mod.ts"));
      const found = url ? await this.obtain(url).catch(() => undefined) : undefined;
      const finalUrl = found?.kind === "file" && this.downloadedUrls.get(found.path);
      if (url && finalUrl) maps.add(importMap, url.startsWith("http") ? url : finalUrl, finalUrl);
    }
    return maps;
  }

  /** `importerPath` is a file of the site, or one that an earlier call returned. Never rejects. */
  async resolve(specifier: string, importerPath: string): Promise<Resolution> {
    if (this.downloadedUrls.has(importerPath) && /^file:/i.test(specifier)) {
      return { kind: "missing", cause: "downloaded code cannot import local files" };
    }
    const { url, supplied, replacement } = this.routeOf(specifier, importerPath);
    if (supplied) return supplied;
    const found: Resolution = url
      ? await this.obtain(url).catch((error) => ({ kind: "missing", cause: messageOf(error) }))
      : { kind: "missing", cause: "it is neither a relative path nor in the import map" };
    if (!replacement) return found;
    return found.kind === "file" ? { ...replacement, upstream: found.path } : replacement;
  }

  /** The absolute URL that the import maps give for a specifier. Nothing is read or fetched. */
  locate(specifier: string, importerPath: string): string | undefined {
    return this.routeOf(specifier, importerPath).url;
  }

  originOf(path: string): Origin {
    const url = this.downloadedUrls.get(path);
    return url ? { kind: "downloaded", name: url, url } : this.folders.originOf(path);
  }

  private routeOf(specifier: string, importerPath: string): Route {
    return this.routes.get(`${this.name}\n${importerPath}\n${specifier}`, () => {
      const url = this.applyMaps(specifier, importerPath);
      const replacement = suppliedAppFile(this.pathInApps(specifier, url) ?? "");
      return { url, supplied: this.suppliedAs(specifier, url), replacement };
    });
  }

  private applyMaps(specifier: string, importerPath: string): string | undefined {
    const downloaded = this.downloadedUrls.get(importerPath);
    const importer = downloaded ?? pathToFileURL(importerPath).href;
    const literal = asUrl(specifier, importer);
    const ownMap = this.folders.folderOf(importerPath)?.config?.importMap;
    const root = folderUrl(this.dir);
    const url =
      applyMappings(this.overrides, literal ?? specifier) ??
      (downloaded && this.appMaps.applyOwn(specifier, importer)) ??
      applyImportMap(this.config.importMap, specifier, importer) ??
      literal ??
      (downloaded && this.appMaps.applyAny(specifier, importer)) ??
      (ownMap && applyImportMap(ownMap, specifier, importer)) ??
      applyMappings({ "site/": root, "$store/": root, [`${this.name}/`]: root }, specifier) ??
      (isBuiltin(specifier) ? `node:${specifier}` : undefined);
    return url && (applyMappings(this.overrides, url) ?? url);
  }

  private suppliedAs(specifier: string, url: string | undefined): Supplied | undefined {
    const byName = suppliedFor(specifier);
    if (byName || !url) return byName;
    const ref = packageOf(url);
    return ref ? suppliedPackage(ref) : suppliedFor(url);
  }

  private pathInApps(specifier: string, url: string | undefined): string | undefined {
    if (!url) return specifier.startsWith("apps/") ? specifier.slice("apps/".length) : undefined;
    const root = this.overrides["apps/"] ?? this.config.importMap.imports["apps/"];
    if (root && url.startsWith(root)) return url.slice(root.length);
    return /^https?:.+\/deco-cx\/apps[@/][^/]+\/(.+)$/.exec(url)?.[1];
  }

  private async obtain(url: string): Promise<Resolution> {
    if (url.startsWith("file:")) return this.localFiles.get(url, () => this.findFile(url));
    const ref = packageOf(url);
    if (ref?.registry === "npm") return this.obtainPackage(ref);
    if (ref) return this.obtain(await jsrFileUrl(ref, this.downloads));
    if (!/^(https?|data):/.test(url)) throw new Error(`${url} is not a module's URL`);
    const download = await this.downloads.get(url.replace(/#.*/, ""));
    this.downloadedUrls.set(download.path, download.url);
    return { kind: "file", path: download.path };
  }

  private findFile(url: string): Resolution {
    const path = fileURLToPath(url);
    if (isFile(path)) return { kind: "file", path };
    return { kind: "missing", cause: `there is no file ${this.originOf(path).name}`, path };
  }

  private async obtainPackage(ref: PackageRef): Promise<Resolution> {
    const { path, ...npm } = await this.packages.fileOf(ref);
    return { kind: "file", path, npm: { name: ref.name, ...npm } };
  }
}

/** esbuild reports real paths. The folder may not exist yet. */
function withoutLinks(path: string): string {
  if (existsSync(path)) return realpathSync(path);
  return dirname(path) === path ? path : join(withoutLinks(dirname(path)), basename(path));
}
