// Runs esbuild over the graph until it succeeds, setting aside each module that it refuses.

import { join, resolve } from "node:path";
import { getLineInfo } from "acorn";
import { type BuildFailure, build, type Message, type Plugin } from "esbuild";
import { isInside, packageRoot, portablePath } from "../paths.ts";
import { cycleGuardBanner, withCycleGuard } from "./async-cycles.ts";
import { placeAt } from "./compile.ts";
import { readSuppliedExports } from "./exports.ts";
import {
  GRAPH_NAMESPACE,
  graphPlugin,
  type PluginInput,
  packageFileName,
  SOURCE_SCHEME,
} from "./graph-plugin.ts";
import type { BundleOptions } from "./index.ts";
import { type LinkContext, link } from "./link.ts";
import { PACKAGE_RESOLUTION } from "./npm-packages.ts";
import type { SiteGraph } from "./site-entry.ts";
import type { SiteSource } from "./site-source.ts";

export interface WorkerBuild extends Pick<PluginInput, "modules" | "brokenFiles"> {
  code: string;
  sourceMap: string | undefined;
}

export async function buildWorker(
  source: SiteSource,
  graph: SiteGraph,
  options: BundleOptions,
): Promise<WorkerBuild> {
  const context: LinkContext = {
    siteDir: source.dir,
    supplied: await readSuppliedExports(graph.modules),
    refused: new Set(),
  };
  const brokenFiles = new Map<string, string>();
  for (;;) {
    const modules: PluginInput["modules"] = new Map(
      graph.modules.map((module) => [module.origin.url, { module, linked: link(module, context) }]),
    );
    const { packagesDir } = source;
    const input = { ...options, entry: graph.entry, modules, packagesDir, brokenFiles };
    try {
      const { code, sourceMap } = await runEsbuild(graphPlugin(input), options);
      if (sourceMap) return { code, sourceMap: withPlainSources(sourceMap), modules, brokenFiles };
      return { code: withoutCachePaths(code, packagesDir), sourceMap, modules, brokenFiles };
    } catch (error) {
      const errors = (error as BuildFailure).errors ?? [];
      // With nothing left to set aside, the fault is ours and not the site's.
      if (!errors.map((one) => setAside(one, input, context)).includes(true)) throw error;
    }
  }
}

async function runEsbuild(
  plugin: Plugin,
  { dev, entry = join(packageRoot, "worker", "entry.ts") }: BundleOptions,
): Promise<Pick<WorkerBuild, "code" | "sourceMap">> {
  const { outputFiles } = await build({
    ...PACKAGE_RESOLUTION,
    entryPoints: [entry],
    absWorkingDir: packageRoot,
    outfile: "worker.js",
    bundle: true,
    write: false,
    format: "esm",
    target: "esnext",
    supported: { decorators: false },
    // Names stay, for stack traces and for scripts that are put together from functions' text.
    minifyWhitespace: !dev,
    minifySyntax: !dev,
    banner: { js: await cycleGuardBanner() },
    legalComments: "eof",
    sourcemap: dev && "external",
    define: { "process.env.NODE_ENV": dev ? '"development"' : '"production"' },
    jsx: "automatic",
    jsxImportSource: "preact",
    tsconfigRaw: {},
    logLevel: "silent",
    plugins: [plugin],
  });
  const textOf = (suffix: string): string | undefined =>
    outputFiles.find(({ path }) => path.endsWith(suffix))?.text;
  return { code: withCycleGuard(textOf(".js") ?? ""), sourceMap: textOf(".js.map") };
}

/** Whether the next attempt will be free of this error. */
function setAside({ text, location }: Message, input: PluginInput, context: LinkContext): boolean {
  if (!location) return false;
  const module = input.modules.get(location.file.slice(GRAPH_NAMESPACE.length + 1))?.module;
  if (!module) {
    const path = resolve(packageRoot, location.file);
    if (!isInside(input.packagesDir, path) || input.brokenFiles.has(path)) return false;
    const place = `${packageFileName(path)}:${location.line}:${location.column + 1}`;
    input.brokenFiles.set(path, `${place}: ${withoutCachePaths(text, input.packagesDir)}`);
    return true;
  }

  const { compiled } = module;
  if (!compiled || module.failure) return false;
  const line = location.line - 1;
  const name = /^No matching export in .* for import "(.*)"$/.exec(text)?.[1];
  const binding = compiled.statements
    .findLast(({ start }) => getLineInfo(compiled.code, start).line <= line)
    ?.bindings.find((one) => one.imported === name && !context.refused.has(one));
  if (binding) context.refused.add(binding);
  else module.failure = `${placeAt(compiled, line, location.column)}: ${text}`;
  return true;
}

/** esbuild labels each lazy module with its path, which would differ between machines. */
function withoutCachePaths(code: string, packagesDir: string): string {
  const [first = "", ...rest] = code.split(`${portablePath(packageRoot, packagesDir)}/`);
  return [first, ...rest.map((part) => part.replace(/^[\w-]+\/node_modules\//, ""))].join("npm:");
}

/** The site's files by their place in it; the rest by their URL or package. */
function withPlainSources(sourceMap: string): string {
  const map = JSON.parse(sourceMap) as { sources: string[] };
  map.sources = map.sources.map((source) => {
    if (source.startsWith(SOURCE_SCHEME))
      return decodeURIComponent(source.slice(SOURCE_SCHEME.length));
    return source.includes("node_modules/") ? packageFileName(source) : `vitrine:${source}`;
  });
  return JSON.stringify(map);
}
