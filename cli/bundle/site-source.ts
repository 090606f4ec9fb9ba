// A site's code, wherever its imports lead: its folder, `--map` folders, URLs and packages.

import { existsSync, realpathSync, statSync } from "node:fs";
import { isBuiltin } from "node:module";
import { basename, dirname, join, resolve as resolvePath } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { Memo } from "../memo.ts";
import { cacheDir, isFile, isInside, portablePath } from "../paths.ts";
import { messageOf, UserError } from "../user-error.ts";
import { type DenoConfig, readDenoConfig } from "./deno-config.ts";
import { Downloads } from "./downloads.ts";
import { applyImportMap, applyMappings, asUrl, type Mappings } from "./import-map.ts";
import { jsrFileUrl } from "./jsr.ts";
import { NpmPackages, type PackageFile } from "./npm-packages.ts";
import { type PackageRef, packageOf } from "./package-url.ts";
import { specifierOf } from "./site-files.ts";
import { type Supplied, suppliedAppFile, suppliedFor, suppliedPackage } from "./supplied.ts";

export interface SiteOptions {
  dir: string;
  /** Folders that override the import map, by prefix. */
  maps: Record<string, string>;
  /** Download nothing. The cache is still read, and npm still runs. */
  offline: boolean;
  progress(text: string): void;
}

export type Resolution =
  /** `npm` is set for a package's entry, which is JavaScript. `npm.dir` is the package's folder. */
  | { kind: "file"; path: string; npm?: { name: string } & Omit<PackageFile, "path"> }
  | Supplied
  /** `path` is set when the specifier names a local file. */
  | { kind: "missing"; cause: string; path?: string };

/** Where a file came from, in terms that are the same on every machine. */
export interface Origin {
  kind: "site" | "mapped" | "downloaded";
  /** For messages: `sections/Hero.tsx`, `apps/vtex/mod.ts` or a URL. */
  name: string;
  /** Its `import.meta.url`. */
  url: string;
}

export const SITE_URL = "file:///site/";

interface MappedFolder {
  prefix: string;
  dir: string;
  config?: DenoConfig;
}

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
  readonly packagesDir: string = withoutLinks(join(cacheDir(), "npm"));
  config!: DenoConfig;
  /** The prefix of the site's block keys, which also stands for its root in imports. */
  name = "site";
  private readonly folders: MappedFolder[];
  private overrides: Mappings = {};
  private readonly downloads: Downloads;
  private readonly packages: NpmPackages;
  private readonly downloadedUrls = new Map<string, string>();
  // Under `dev`, each save asks again for every import of the site.
  private readonly routes = new Memo<Route>();
  private readonly origins = new Memo<Origin>();
  private readonly localFiles = new Memo<Resolution>();
  private mapsAsText = "";

  constructor({ dir, maps, offline, progress }: SiteOptions) {
    this.dir = existingFolder(dir, "The site");
    this.offline = offline;
    this.folders = Object.entries(maps).map(([prefix, folder]) => ({
      prefix: prefix.replace(/\/?$/, "/"),
      dir: existingFolder(folder, `--map ${prefix}`),
    }));
    this.downloads = new Downloads(join(cacheDir(), "downloads"), offline, progress);
    this.packages = new NpmPackages(this.packagesDir, progress);
  }

  /** Reads the import maps again. */
  async refresh(): Promise<void> {
    this.config = await readDenoConfig(this.dir);
    const overrides: Mappings = {};
    for (const folder of this.folders) {
      folder.config = await readDenoConfig(folder.dir);
      overrides[folder.prefix] = folderUrl(folder.dir);
      // The folder also stands for the URL that it replaces, where that is spelled out.
      const replaced = this.config.importMap.imports[folder.prefix];
      if (replaced?.startsWith("http")) overrides[replaced] = folderUrl(folder.dir);
    }
    this.overrides = overrides;
    this.localFiles.clear();
    const mapsAsText = JSON.stringify([this.config, this.folders]);
    if (mapsAsText !== this.mapsAsText) this.routes.clear();
    this.mapsAsText = mapsAsText;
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
    if (url) return { kind: "downloaded", name: url, url };
    return this.origins.get(path, () => this.localOrigin(path));
  }

  private routeOf(specifier: string, importerPath: string): Route {
    return this.routes.get(`${this.name}\n${importerPath}\n${specifier}`, () => {
      const url = this.applyMaps(specifier, importerPath);
      const replacement = suppliedAppFile(this.pathInApps(specifier, url) ?? "");
      return { url, supplied: this.suppliedAs(specifier, url), replacement };
    });
  }

  private applyMaps(specifier: string, importerPath: string): string | undefined {
    const importer = this.downloadedUrls.get(importerPath) ?? pathToFileURL(importerPath).href;
    const literal = asUrl(specifier, importer);
    const ownMap = this.folderOf(importerPath)?.config?.importMap;
    const root = folderUrl(this.dir);
    const url =
      applyMappings(this.overrides, literal ?? specifier) ??
      applyImportMap(this.config.importMap, specifier, importer) ??
      literal ??
      (ownMap && applyImportMap(ownMap, specifier, importer)) ??
      applyMappings({ "site/": root, "$store/": root, [`${this.name}/`]: root }, specifier) ??
      (isBuiltin(specifier) ? `node:${specifier}` : undefined);
    return url && (applyMappings(this.overrides, url) ?? url);
  }

  private localOrigin(path: string): Origin {
    const folder = this.folderOf(path);
    if (!folder) {
      const name = portablePath(this.dir, path);
      return { kind: "site", name, url: virtualUrl(SITE_URL, name) };
    }
    const name = `${folder.prefix}${portablePath(folder.dir, path)}`;
    return { kind: "mapped", name, url: virtualUrl("file:///mapped/", name) };
  }

  private folderOf(path: string): MappedFolder | undefined {
    const inSite = isInside(this.dir, path);
    return this.folders.find(
      ({ dir }) => isInside(dir, path) && !(inSite && isInside(dir, this.dir)),
    );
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

function existingFolder(dir: string, role: string): string {
  const path = resolvePath(dir);
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) return path;
  throw new UserError(`${role}: ${path} is not a folder`);
}

/** esbuild reports real paths. The folder may not exist yet. */
function withoutLinks(path: string): string {
  if (existsSync(path)) return realpathSync(path);
  return dirname(path) === path ? path : join(withoutLinks(dirname(path)), basename(path));
}

function folderUrl(dir: string): string {
  return pathToFileURL(join(dir, "/")).href;
}

function virtualUrl(root: string, name: string): string {
  return new URL(specifierOf(name), root).href;
}
