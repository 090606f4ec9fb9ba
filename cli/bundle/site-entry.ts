// Builds a site's graph from its roots, and the module `vitrine:site` that holds them.

import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { isInside } from "../paths.ts";
import { isModuleFile } from "./compile.ts";
import { collectDataFiles, type DataFile, dataFileCode } from "./data-files.ts";
import { addFresh, type FreshGraph } from "./fresh/index.ts";
import { MANIFEST_FILES, type ManifestData, MODULE_RUNTIME, readManifest } from "./manifest.ts";
import { ModuleGraph, ourModule, type SiteModule, type Target } from "./module-graph.ts";
import { findPreactHooks } from "./preact-hooks.ts";
import { blockCandidates, isComponent, isIsland, listFiles } from "./site-files.ts";
import { SITE_URL } from "./site-folders.ts";
import type { SiteSource } from "./site-source.ts";
import { addUrlApps, noteInlineManifests } from "./url-apps.ts";

export const BUILD_INFO = "./build.txt";
const FRESH_FILES = ["fresh.gen.ts", "fresh.config.ts"];

export interface SiteGraph {
  entry: SiteModule;
  /** Sorted, so that the same site gives the same report. */
  modules: SiteModule[];
  /** The modules under `islands/`, and those of plugins. */
  islands: SiteModule[];
  ignored: FreshGraph["ignored"];
  dataFiles: DataFile[];
}

export async function loadSiteGraph(source: SiteSource): Promise<SiteGraph> {
  const graph = new ModuleGraph(source);
  const files = await listFiles(source.dir);
  const manifestFile = MANIFEST_FILES.find((file) => files.includes(file)) ?? "manifest.gen.ts";
  const manifestPath = join(source.dir, manifestFile);
  const manifest = graph.addManifest(
    manifestPath,
    await siteManifest(source, graph, manifestPath, files),
  );
  const fresh = await addFresh(source, graph, files);
  const own = files.filter(isIsland).map((file) => graph.add(join(source.dir, file)));
  const islands = [...new Set([...own, ...fresh.islands])];
  const urlApps = addUrlApps(source, graph);
  const computed = await addComputedImports(source, graph, files);
  await graph.settle();
  noteInlineManifests(urlApps);
  const dataFiles = await collectDataFiles(source.dir, files, [...graph.modules.values()]);

  const targets: Record<string, Target> = {
    manifest: { kind: "module", module: manifest },
    files: ourModule("data-files.ts"),
    [BUILD_INFO]: { kind: "supplied", name: BUILD_INFO },
    ...Object.fromEntries(computed),
    ...(urlApps && { apps: { kind: "module", module: urlApps } }),
  };
  const loaderOf = (module: SiteModule): string => {
    targets[module.origin.url] = { kind: "module", module };
    return `() => outsideRequest(() => import(${JSON.stringify(module.origin.url)}))`;
  };
  const lazyIsland = (module: SiteModule): string =>
    `${JSON.stringify(module.origin.name)}: ${loaderOf(module)}`;
  const lazyCode = `islands: {${islands.map(lazyIsland).join(",\n")}},
    fresh: ${fresh.code(loaderOf)},`;
  const hooks = await findPreactHooks(Object.values(targets));
  for (const [index, hook] of hooks.entries()) targets[`hook${index}`] = hook;
  const code = [
    `import { outsideRequest, registerModules, registerPreactHooks, registerUrlApps }`,
    `from "${MODULE_RUNTIME}";`,
    urlApps ? `import apps from "apps"; registerUrlApps(apps);` : "",
    `import { registerFiles } from "files";`,
    `import manifest from "manifest";`,
    `import build from "${BUILD_INFO}";`,
    `registerModules({${[...computed.keys()].sort().map(lazyImport).join(",\n")}},`,
    `${JSON.stringify(aliasesOf(source))});`,
    `registerPreactHooks([${hooks.map((_, index) => `() => import("hook${index}")`).join(", ")}]);`,
    `registerFiles({${dataFiles.map(dataFileCode).join(",\n")}});`,
    `export default { manifest, build: JSON.parse(build),`,
    `usesFresh: ${FRESH_FILES.some((file) => files.includes(file))},`,
    `${lazyCode} };`,
  ].join("\n");
  const entry = graph.addGenerated(join(source.dir, "vitrine-site.gen.js"), code, targets);
  const modules = [...graph.modules.values()].sort((a, b) =>
    a.origin.url < b.origin.url ? -1 : 1,
  );
  return { entry, modules, islands, dataFiles, ignored: fresh.ignored };
}

function lazyImport(url: string): string {
  return `${JSON.stringify(url)}: () => import(${JSON.stringify(url)})`;
}

/** The folders decide which blocks exist, since the committed manifest may be stale or absent. */
async function siteManifest(
  source: SiteSource,
  graph: ModuleGraph,
  path: string,
  files: string[],
): Promise<ManifestData> {
  const written = await graph.compileFile(path).then(readManifest, () => undefined);
  source.name = written?.name ?? nameFromImportMap(source);

  const listed = [...(written?.blocks ?? []), ...blockCandidates(files, source.name)];
  const isBlock = await Promise.all(
    listed.map(async ({ specifier }) => {
      if (!specifier.startsWith("./")) return true;
      const found = await source.resolve(specifier, path);
      if (found.kind !== "file") return false;
      // A file that does not compile is listed, so that asking for it gives the cause.
      const compiled = await graph.compileFile(found.path).catch(() => undefined);
      return compiled?.exports.has("default") ?? true;
    }),
  );
  const blocks = new Map(listed.filter((_, index) => isBlock[index]).map((one) => [one.key, one]));
  return { name: source.name, blocks: [...blocks.values()] };
}

function nameFromImportMap(source: SiteSource): string {
  const roots = Object.entries(aliasesOf(source)).filter(([, url]) => url === SITE_URL);
  const own = roots.find(([prefix]) => prefix.startsWith("deco-sites/"));
  return own && !source.config.importMap.imports["site/"] ? own[0].slice(0, -1) : "site";
}

/** The import map's prefixes that lead to files, for `import.meta.resolve` in the Worker. */
function aliasesOf(source: SiteSource): Record<string, string> {
  const importer = join(source.dir, "mod.ts");
  const keys = [...Object.keys(source.config.importMap.imports), "site/", "$store/"];
  const aliases = keys.flatMap((key) => {
    const url = source.locate(key, importer);
    if (!url?.startsWith("file:")) return url ? [[key, url]] : [];
    const virtual = source.originOf(fileURLToPath(url)).url;
    return [[key, url.endsWith("/") ? virtual.replace(/\/?$/, "/") : virtual]];
  });
  return Object.fromEntries(aliases.filter(([key]) => !key?.startsWith("file:")));
}

/** Adds what a computed `import()` may ask for, and returns it by URL. */
async function addComputedImports(
  source: SiteSource,
  graph: ModuleGraph,
  files: string[],
): Promise<Map<string, Target>> {
  const table = new Map<string, Target>();
  const offer = (path: string): void => {
    const module = graph.add(path);
    table.set(module.origin.url, { kind: "module", module });
  };
  const paths = files.filter(isModuleFile).map((file) => join(source.dir, file));

  // What is added may compute imports of its own.
  for (let size = -1; size !== table.size; ) {
    size = table.size;
    await graph.settleFiles();
    const modules = [...graph.modules.values()];
    const siteComputes = modules.some(
      (one) => one.origin.kind === "site" && patternsOf(one).length,
    );
    if (siteComputes) for (const file of files.filter(isComponent)) offer(join(source.dir, file));

    for (const module of modules) {
      const patterns = patternsOf(module);
      for (const { head, tail } of patterns) {
        const start = head.includes("/") ? source.locate(head, module.path) : undefined;
        if (!start?.startsWith("file:")) continue;
        const prefix = fileURLToPath(start);
        // A pattern that is open to the whole site would take its scripts and tools too.
        if (isInside(prefix, source.dir)) continue;
        for (const path of paths) if (path.startsWith(prefix) && path.endsWith(tail)) offer(path);
      }
      if (module.origin.kind === "site" ? !siteComputes : patterns.length === 0) continue;
      for (const specifier of module.compiled?.metaResolved.filter(isModuleFile) ?? []) {
        const found = await source.resolve(specifier, module.path);
        if (found.kind === "file" && !found.npm) offer(found.path);
        else if (found.kind === "supplied") {
          table.set(new URL(specifier, module.origin.url).href, found);
        }
      }
    }
  }
  return table;
}

function patternsOf({ compiled }: SiteModule): { head: string; tail: string }[] {
  return compiled?.dynamicImports.flatMap(({ pattern }) => pattern ?? []) ?? [];
}
