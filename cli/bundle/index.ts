// The site bundler. A site's modules are compiled one by one into a graph (site-entry.ts), their
// imports are checked (link.ts), and esbuild joins them with the Worker's entry (worker-build.ts).
// What its islands reach of the same graph is built again for browsers (browser/).

import { existsSync } from "node:fs";
import { join } from "node:path";
import { type BrowserBundle, buildForBrowsers } from "./browser/index.ts";
import { SETTINGS_FILES } from "./fresh/config.ts";
import { type LinkedGraph, packageFileName } from "./graph-plugin.ts";
import { cannotImport } from "./link.ts";
import type { SiteModule } from "./module-graph.ts";
import { loadSiteGraph, type SiteGraph } from "./site-entry.ts";
import type { SiteSource } from "./site-source.ts";
import { buildWorker } from "./worker-build.ts";

export interface BundleOptions {
  /** Holds `vitrine.js`, the engine's glue. */
  engineDir: string;
  dev: boolean;
  /** Whether site code gets the guards that stop it from spinning. */
  guards: boolean;
  /** Whether it is made to take patches, which only `vitrine dev` can run. See patches/. */
  isPatchable?: boolean;
  /** The module to build. Default: worker/entry.ts. */
  entry?: string;
}

export interface BlockModule {
  key: string;
  /** The manifest's table, such as `sections`. */
  kind: string;
  /** Its path on disk. */
  file: string;
}

export interface Problem {
  /** Relative to the site, or a dependency's name. */
  file: string;
  /** Starts with `<file>:<line>:<column>:` where the place is known. */
  message: string;
  /** The file is an island that works on the server only. */
  isIsland?: boolean;
  /** It is a setting or a plugin that has no effect. */
  isIgnored?: boolean;
}

export interface SiteBundle {
  /** One ES module. It imports `./vitrine_bg.wasm` and the text module `./build.txt`. */
  code: string;
  /** Only in `dev`. */
  sourceMap: string | undefined;
  browser: BrowserBundle;
  /** The blocks of every manifest that the site reaches. */
  modules: BlockModule[];
  /** The files that site code can read, by their path in the site. */
  dataFiles: string[];
  /** The local files that were read. */
  inputs: string[];
  /** The files that may hold class names: the site's modules, and components from anywhere. */
  markupFiles: string[];
  /** Modules that fail when they are imported, and islands that cannot be built for browsers. */
  problems: Problem[];
  /** Imports that could not be had, and that fail only if their value is used. */
  notices: Problem[];
  /** What a patch is compared with. */
  graph: SiteGraph;
  usesTemplates: boolean;
  refused: LinkedGraph["refused"];
}

/** No fault in a module of the site or of a dependency makes this reject. */
export async function bundleSite(source: SiteSource, options: BundleOptions): Promise<SiteBundle> {
  await source.refresh();
  const graph = await loadSiteGraph(source);
  const { code, sourceMap, usesTemplates, ...linked } = await buildWorker(source, graph, options);
  const { failures, ...browser } = await buildForBrowsers(source, graph, options.dev);
  const { problems, notices } = problemsOf(linked, failures);
  problems.push(...graph.ignored.map((problem) => ({ ...problem, isIgnored: true })));
  for (const data of graph.dataFiles) {
    if ("fault" in data) notices.push({ file: data.file, message: data.fault });
  }
  const base = { graph, usesTemplates, refused: linked.refused };
  return { ...contentsOf(source, graph), ...base, code, sourceMap, browser, problems, notices };
}

/** `islandFailures` are those of the build for browsers. */
export function problemsOf(
  { modules, brokenFiles }: Pick<LinkedGraph, "modules" | "brokenFiles">,
  islandFailures: Map<string, string>,
): Pick<SiteBundle, "problems" | "notices"> {
  const problems: Problem[] = [];
  const notices: Problem[] = [];
  for (const { module, linked } of modules.values()) {
    const file = module.origin.name;
    if ("failure" in linked) problems.push({ file, message: linked.failure });
    else notices.push(...linked.notices.map((message) => ({ file, message })));
    problems.push(...unreachableBlocks(module));
  }
  for (const [path, message] of brokenFiles)
    problems.push({ file: packageFileName(path), message });
  for (const [file, cause] of islandFailures) {
    // What is broken on the server too has been said.
    if (problems.some(({ message }) => message === cause)) continue;
    problems.push({
      file,
      message: `${cause}. So ${file} stays as the server draws it`,
      isIsland: true,
    });
  }
  return { problems, notices };
}

export function contentsOf(
  source: SiteSource,
  graph: SiteGraph,
): Pick<SiteBundle, "modules" | "dataFiles" | "inputs" | "markupFiles"> {
  const inputs = [
    ...source.config.files,
    ...SETTINGS_FILES.map((file) => join(source.dir, file)),
    ...graph.modules.filter(({ origin }) => origin.kind !== "downloaded").map(({ path }) => path),
    ...graph.dataFiles.map(({ file }) => join(source.dir, file)),
  ].filter(existsSync);
  const blocks = new Map(graph.modules.flatMap(blocksOf).map((block) => [block.key, block]));
  const markupFiles = graph.modules
    .filter(
      ({ compiled, origin }) => compiled?.map && (origin.kind === "site" || /x$/.test(origin.url)),
    )
    .map(({ path }) => path)
    .filter(existsSync);
  return {
    modules: [...blocks.values()],
    dataFiles: graph.dataFiles.flatMap((data) => ("bytes" in data ? data.file : [])),
    inputs,
    markupFiles,
  };
}

function blocksOf({ blocks = [], targets }: SiteModule): BlockModule[] {
  return blocks.flatMap(({ key, kind, specifier }) => {
    const target = targets.get(specifier);
    return target?.kind === "module" ? [{ key, kind, file: target.module.path }] : [];
  });
}

function unreachableBlocks({ blocks = [], targets, origin }: SiteModule): Problem[] {
  return blocks.flatMap(({ specifier }) => {
    const target = targets.get(specifier);
    if (target?.kind !== "missing") return [];
    return [{ file: origin.name, message: cannotImport(origin.name, specifier, target.cause) }];
  });
}
