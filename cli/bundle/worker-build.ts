// Joins a site's graph with the Worker's entry, into one module.

import { join } from "node:path";
import { build, type OnLoadResult, type OnResolveResult, type Plugin } from "esbuild";
import { packageRoot } from "../paths.ts";
import { warn } from "../terminal.ts";
import { cycleGuardBanner, withCycleGuard } from "./async-cycles.ts";
import { untilItBuilds, withoutCachePaths, withPlainSources } from "./attempts.ts";
import { external, graphPlugin, inGraph, type LinkedGraph, throwing } from "./graph-plugin.ts";
import { type Script, withGuards } from "./guards/index.ts";
import type { BundleOptions } from "./index.ts";
import { PACKAGE_RESOLUTION } from "./npm-packages.ts";
import { isPackageScript, packageCodeForWorker } from "./package-code.ts";
import type { SiteGraph } from "./site-entry.ts";
import type { SiteSource } from "./site-source.ts";
import { siteModulePath } from "./supplied.ts";

/** Importing any other would stop the Worker from starting. */
const CLOUDFLARE_MODULES = /^cloudflare:(workers|sockets|email|workflows|node)$/;

export interface WorkerBuild extends LinkedGraph, Script {}

export function buildWorker(
  source: SiteSource,
  graph: SiteGraph,
  options: BundleOptions,
): Promise<WorkerBuild> {
  return untilItBuilds(source, graph.modules, "worker", async (linked) => {
    const plugins = [
      graphPlugin({
        ...linked,
        isMapped: options.dev || options.guards,
        compat: siteModulePath("preact-compat.ts"),
        platformModule,
        ownPlatformModule: external,
      }),
      workerPlugin(graph, options),
    ];
    return { ...linked, ...finished(await runEsbuild(plugins, options), linked, options) };
  });
}

function finished(built: Script, linked: LinkedGraph, { dev, guards }: BundleOptions): Script {
  const guarded = guards ? guardedIfParsed(built, linked, dev) : built;
  const code = withCycleGuard(guarded.code);
  if (dev) return { code, sourceMap: withPlainSources(guarded.sourceMap ?? "") };
  return { code: withoutCachePaths(code, linked.packagesDir), sourceMap: undefined };
}

/** A package may use syntax that workerd knows and our parser does not. */
function guardedIfParsed(built: Script, linked: LinkedGraph, keepsMap: boolean): Script {
  try {
    return withGuards(built.code, built.sourceMap ?? "", linked, keepsMap);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    warn(`Code that spins will not be stopped, since the bundle does not parse: ${error.message}`);
    return built;
  }
}

async function runEsbuild(
  plugins: Plugin[],
  { dev, guards, entry = join(packageRoot, "worker", "entry.ts") }: BundleOptions,
): Promise<Script> {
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
    sourcemap: (dev || guards) && "external",
    sourcesContent: dev,
    define: { "process.env.NODE_ENV": dev ? '"development"' : '"production"' },
    jsx: "automatic",
    jsxImportSource: "preact",
    tsconfigRaw: {},
    logLevel: "silent",
    plugins,
  });
  const textOf = (suffix: string): string | undefined =>
    outputFiles.find(({ path }) => path.endsWith(suffix))?.text;
  return { code: textOf(".js") ?? "", sourceMap: textOf(".js.map") };
}

function workerPlugin({ entry }: SiteGraph, { engineDir }: BundleOptions): Plugin {
  return {
    name: "worker",
    setup(bundler): void {
      bundler.onResolve({ filter: /^vitrine:site$/ }, () => inGraph(entry));
      bundler.onResolve({ filter: /^vitrine:engine$/ }, () => ({
        path: join(engineDir, "vitrine.js"),
      }));
      bundler.onResolve({ filter: /^\.\/vitrine_bg\.wasm$/ }, ({ path }) => external(path));
      bundler.onLoad({ filter: /^/, namespace: "builtin" }, ({ path }) => builtinCode(path));
      bundler.onLoad({ filter: /node_modules/, namespace: "file" }, ({ path }) =>
        packageCode(path),
      );
    },
  };
}

function platformModule(name: string): OnResolveResult {
  if (name.startsWith("node:")) return { path: name, namespace: "builtin" };
  return CLOUDFLARE_MODULES.test(name) ? external(name) : throwing(`Workers have no ${name}`);
}

/** Undefined leaves the file to esbuild. */
async function packageCode(path: string): Promise<OnLoadResult | undefined> {
  const contents = isPackageScript(path) && (await packageCodeForWorker(path));
  return contents ? { contents, loader: "js" } : undefined;
}

/** Which of Node's modules exist depends on the compatibility date, so the Worker is asked. */
function builtinCode(name: string): OnLoadResult {
  const missing = JSON.stringify(`Workers have no ${name}`);
  return {
    contents: `module.exports = process.getBuiltinModule(${JSON.stringify(name)});
      if (!module.exports) throw new Error(${missing});`,
  };
}
