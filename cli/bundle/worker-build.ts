// Joins a site's graph with the Worker's entry, into one module.

import { join } from "node:path";
import type { OnLoadResult, OnResolveResult, Plugin } from "esbuild";
import { packageRoot } from "../paths.ts";
import { untilItBuilds } from "./attempts.ts";
import { external, graphPlugin, inGraph, type LinkedGraph, throwing } from "./graph-plugin.ts";
import type { Script } from "./guards/index.ts";
import type { BundleOptions } from "./index.ts";
import { isPackageScript, packageCodeForWorker } from "./package-code.ts";
import { Hosting } from "./patches/hosting.ts";
import { offeringModules, offerOf } from "./patches/offer.ts";
import { buildScript } from "./script.ts";
import type { SiteGraph } from "./site-entry.ts";
import type { SiteSource } from "./site-source.ts";
import { siteModulePath } from "./supplied.ts";
import { allowsTemplates } from "./templates/allowed.ts";

/** Importing any other would stop the Worker from starting. */
const CLOUDFLARE_MODULES = /^cloudflare:(workers|sockets|email|workflows|node)$/;

export interface WorkerBuild extends LinkedGraph, Script {
  usesTemplates: boolean;
}

type External = (name: string) => OnResolveResult;

export async function buildWorker(
  source: SiteSource,
  graph: SiteGraph,
  options: BundleOptions,
): Promise<WorkerBuild> {
  const { entry = join(packageRoot, "worker", "entry.ts"), isPatchable } = options;
  const usesTemplates = await allowsTemplates(graph.modules);
  const offering = isPatchable ? offeringModules(offerOf(graph), entry) : [];
  const linking = { platform: "worker", usesTemplates, isPatchable } as const;
  return untilItBuilds(source, [...graph.modules, ...offering], linking, async (linked) => {
    const hosting = isPatchable ? new Hosting() : undefined;
    const outside = hosting?.external ?? external;
    const plugins = [
      graphPlugin({
        ...linked,
        isMapped: options.dev || options.guards,
        compat: siteModulePath("preact-compat.ts"),
        external: outside,
        platformModule: (name) => platformModule(name, outside),
        ownPlatformModule: outside,
      }),
      workerPlugin(graph, options, outside),
      ...(hosting ? [hosting.plugin] : []),
    ];
    const { banner, footer } = hosting ?? {};
    const parts = { entry: offering[0] ?? entry, plugins, banner, footer };
    const { code, sourceMap } = await buildScript(parts, linked, options);
    const host = (await hosting?.hostCode()) ?? "";
    return { ...linked, code: code + host, sourceMap, usesTemplates };
  });
}

function workerPlugin(
  { entry }: SiteGraph,
  { engineDir }: BundleOptions,
  outside: External,
): Plugin {
  return {
    name: "worker",
    setup(bundler): void {
      bundler.onResolve({ filter: /^vitrine:site$/ }, () => inGraph(entry));
      bundler.onResolve({ filter: /^vitrine:engine$/ }, () => ({
        path: join(engineDir, "vitrine.js"),
      }));
      bundler.onResolve({ filter: /^\.\/vitrine_bg\.wasm$/ }, ({ path }) => outside(path));
      bundler.onLoad({ filter: /^/, namespace: "builtin" }, ({ path }) => builtinCode(path));
      bundler.onLoad({ filter: /node_modules/, namespace: "file" }, ({ path }) =>
        packageCode(path),
      );
    },
  };
}

function platformModule(name: string, outside: External): OnResolveResult {
  if (name.startsWith("node:")) return { path: name, namespace: "builtin" };
  return CLOUDFLARE_MODULES.test(name) ? outside(name) : throwing(`Workers have no ${name}`);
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
