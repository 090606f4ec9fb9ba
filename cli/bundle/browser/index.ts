// Builds what browsers load: an entry for each island, our two scripts, and the chunks they share.

import { basename, parse, resolve } from "node:path";
import { build, type Metafile, type Plugin } from "esbuild";
import type { BrowserScripts, Script } from "../../../worker/bundled-site.ts";
import { packageRoot } from "../../paths.ts";
import { reachable } from "../../reachable.ts";
import { untilItBuilds } from "../attempts.ts";
import {
  BROKEN_NAMESPACE,
  external,
  GRAPH_NAMESPACE,
  graphPlugin,
  type LinkedGraph,
} from "../graph-plugin.ts";
import { DENO } from "../link.ts";
import type { SiteModule } from "../module-graph.ts";
import { BROWSER_RESOLUTION } from "../npm-packages.ts";
import type { SiteGraph } from "../site-entry.ts";
import type { SiteSource } from "../site-source.ts";
import { type BrowserGraph, browserGraph } from "./graph.ts";
import type { Chunk } from "./names.ts";
import { Output } from "./output.ts";
import { ownPlatformModule, platformModule, standInPlugin } from "./stand-ins.ts";

const RUNTIME = "worker/browser/islands/main.ts";
const PARTIALS = "worker/browser/partials/main.ts";

export interface BrowserBundle {
  /** By name. `dev` adds source maps. */
  files: Map<string, Chunk>;
  scripts: BrowserScripts;
  partials: Script;
}

export interface BrowserBuild extends BrowserBundle {
  /** Why each island that has no script has none, by its file. */
  failures: Map<string, string>;
}

export function buildForBrowsers(
  source: SiteSource,
  site: SiteGraph,
  dev: boolean,
): Promise<BrowserBuild> {
  const graph = browserGraph(site);
  const linking = { platform: "browser", usesTemplates: false } as const;
  return untilItBuilds(source, graph.modules, linking, async (linked) => {
    const output = await runEsbuild(graph, linked, dev);
    const failures = new Map<string, string>();
    const islands: BrowserScripts["islands"] = {};
    for (const [file, entry] of graph.islands) {
      const failure = firstFailure(inputOf(entry), output.metafile, linked);
      if (failure) failures.set(file, failure);
      else islands[file] = output.scriptOf(inputOf(entry));
    }
    const runtime = output.scriptOf(RUNTIME);
    const signals = graph.signals && output.scriptOf(inputOf(graph.signals));
    const partials = output.scriptHolding(PARTIALS);
    const used = [runtime, partials, signals ?? [], Object.values(islands)].flat();
    return {
      files: output.filesFor(used),
      scripts: { runtime, signals, islands },
      partials,
      failures,
    };
  });
}

async function runEsbuild(graph: BrowserGraph, linked: LinkedGraph, dev: boolean): Promise<Output> {
  const entries = [...graph.islands.values(), graph.signals ?? []].flat();
  const { outputFiles, metafile } = await build({
    ...BROWSER_RESOLUTION,
    entryPoints: [
      { in: resolve(packageRoot, RUNTIME), out: "islands" },
      { in: resolve(packageRoot, PARTIALS), out: "partials" },
      ...entries.map(({ origin }) => ({
        in: origin.url,
        out: parse(origin.name).name.replace(/[^\w-]/g, "_"),
      })),
    ],
    absWorkingDir: packageRoot,
    outdir: "js",
    entryNames: "[name]-[hash]",
    chunkNames: "chunk-[hash]",
    bundle: true,
    splitting: true,
    minify: true,
    write: false,
    metafile: true,
    format: "esm",
    target: "es2022",
    legalComments: "eof",
    sourcemap: dev && "external",
    define: {
      Deno: DENO,
      // CDNs give packages these. No variable of the server's is ever among them.
      "process.env": "{}",
      "process.env.NODE_ENV": dev ? '"development"' : '"production"',
      global: "globalThis",
    },
    tsconfigRaw: {},
    logLevel: "silent",
    plugins: [
      entryPlugin(linked),
      standInPlugin,
      graphPlugin({ ...linked, isMapped: dev, external, platformModule, ownPlatformModule }),
    ],
  });
  const texts = new Map(outputFiles.map(({ path, text }) => [basename(path), text]));
  return new Output(texts, metafile);
}

function entryPlugin({ modules }: LinkedGraph): Plugin {
  return {
    name: "entries",
    setup(bundler): void {
      bundler.onResolve({ filter: /^entry:/ }, ({ path }) => ({
        path,
        namespace: GRAPH_NAMESPACE,
      }));
      // What the build could not download, a visitor's browser still may.
      bundler.onResolve({ filter: /^https?:/, namespace: GRAPH_NAMESPACE }, (request) => {
        const target = modules.get(request.importer)?.module.targets.get(request.path);
        const isLeft = request.kind === "dynamic-import" && target?.kind === "missing";
        return isLeft ? external(request.path) : undefined;
      });
    },
  };
}

/** What esbuild's metafile calls a module. */
function inputOf({ origin }: SiteModule): string {
  return `${GRAPH_NAMESPACE}:${origin.url}`;
}

/** Why importing this input would throw, as far as the build can know. */
function firstFailure(entry: string, { inputs }: Metafile, graph: LinkedGraph): string | undefined {
  const importsOf = (input: string): string[] =>
    (inputs[input]?.imports ?? []).flatMap(({ kind, path }) =>
      kind === "import-statement" ? [path] : [],
    );
  for (const input of reachable([entry], importsOf)) {
    if (input.startsWith(`${BROKEN_NAMESPACE}:`)) return input.slice(BROKEN_NAMESPACE.length + 1);
    const linked = graph.modules.get(input.slice(GRAPH_NAMESPACE.length + 1))?.linked;
    if (linked && "failure" in linked) return linked.failure;
    const refusal = graph.brokenFiles.get(resolve(packageRoot, input));
    if (refusal) return refusal;
  }
  return undefined;
}
