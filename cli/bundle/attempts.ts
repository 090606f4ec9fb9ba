// Runs esbuild over a graph until it succeeds, setting aside each module that it refuses.

import { resolve } from "node:path";
import { getLineInfo } from "acorn";
import type { BuildFailure, Message } from "esbuild";
import { isInside, packageRoot, portablePath } from "../paths.ts";
import { placeAt } from "./compile.ts";
import { readSuppliedExports } from "./exports.ts";
import {
  GRAPH_NAMESPACE,
  type LinkedGraph,
  packageFileName,
  SOURCE_SCHEME,
} from "./graph-plugin.ts";
import { type LinkContext, link } from "./link.ts";
import type { SiteModule } from "./module-graph.ts";
import type { SiteSource } from "./site-source.ts";

export async function untilItBuilds<Result>(
  source: SiteSource,
  modules: SiteModule[],
  linking: Pick<LinkContext, "platform" | "usesTemplates" | "isPatchable">,
  attempt: (graph: LinkedGraph) => Promise<Result>,
): Promise<Result> {
  const context: LinkContext = {
    ...linking,
    siteDir: source.dir,
    supplied: await readSuppliedExports(modules),
    refused: new Set(),
  };
  const brokenFiles = new Map<string, string>();
  for (;;) {
    const graph: LinkedGraph = {
      modules: new Map(
        modules.map((module) => [module.origin.url, { module, linked: link(module, context) }]),
      ),
      packagesDir: source.packagesDir,
      brokenFiles,
      refused: context.refused,
    };
    try {
      return await attempt(graph);
    } catch (error) {
      const errors = (error as BuildFailure).errors ?? [];
      // With nothing left to set aside, the fault is ours and not the site's.
      if (!errors.map((one) => setAside(one, graph, context)).includes(true)) throw error;
    }
  }
}

/** Whether the next attempt will be free of this error. */
function setAside({ text, location }: Message, input: LinkedGraph, context: LinkContext): boolean {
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
export function withoutCachePaths(code: string, packagesDir: string): string {
  const [first = "", ...rest] = code.split(`${portablePath(packageRoot, packagesDir)}/`);
  return [first, ...rest.map((part) => part.replace(/^[\w-]+\/node_modules\//, ""))].join("npm:");
}

/** The site's files by their place in it; the rest by their URL or package. */
export function withPlainSources(sourceMap: string): string {
  const map = JSON.parse(sourceMap) as { sources: string[] };
  map.sources = map.sources.map((source) => {
    if (source.startsWith(SOURCE_SCHEME))
      return decodeURIComponent(source.slice(SOURCE_SCHEME.length));
    return source.includes("node_modules/") ? packageFileName(source) : `vitrine:${source}`;
  });
  return JSON.stringify(map);
}
