// The part of a site that Fresh would run: its `routes/` folder, its config and its plugins.

import { join } from "node:path";
import type { ModuleGraph, SiteModule } from "../module-graph.ts";
import type { ImportStatement } from "../module-syntax.ts";
import { isRouteFile } from "../site-files.ts";
import type { SiteSource } from "../site-source.ts";
import { suppliedFor } from "../supplied.ts";
import { type FreshConfig, readConfig } from "./config.ts";
import { addIslands, broughtBy } from "./plugins.ts";

export interface FreshGraph {
  /** The code of a `FreshSite`, given the code that loads a module. */
  code(loaderOf: (module: SiteModule) => string): string;
  islands: SiteModule[];
  ignored: FreshConfig["ignored"];
}

export async function addFresh(
  source: SiteSource,
  graph: ModuleGraph,
  files: string[],
): Promise<FreshGraph> {
  const { options, plugins, ignored, ...settings } = await readConfig(source, graph, files);
  const added = files.filter(isRouteFile).map((file) => graph.add(join(source.dir, file)));
  await graph.settleFiles();
  const routes = added.filter(isSitesOwn);
  const brought = plugins.map((plugin) => ({ ...plugin, ...broughtBy(plugin) }));
  for (const { file, notice } of brought) if (notice) ignored.push({ file, message: notice });
  const islands = await addIslands(
    graph,
    brought.flatMap((plugin) => plugin.islands),
  );
  const configured = routes.filter(mayHaveConfig).map(pathOf);

  const code: FreshGraph["code"] = (loaderOf) => {
    const table = (entries: [string, SiteModule][]): string =>
      `{${entries.map(([key, module]) => `${JSON.stringify(key)}: ${loaderOf(module)}`).join(",\n")}}`;
    const pluginCode = ({ module, hasMiddleware }: (typeof brought)[number]): string =>
      `{ load: ${loaderOf(module)}, hasMiddleware: ${hasMiddleware} }`;
    const served = brought.filter(({ isServed }) => isServed);
    return `{ ...${JSON.stringify({ ...settings, configured })},
      routes: ${table(routes.map((module) => [pathOf(module), module]))},
      options: ${table(Object.entries(options))},
      plugins: [${served.map(pluginCode)}] }`;
  };
  return { code, islands, ignored };
}

function pathOf({ origin }: SiteModule): string {
  return origin.name.normalize("NFC").replace(/^routes|\.\w+$/g, "");
}

/** Not a helper that lies among the routes, nor one of deco's routes under the site's name. */
function isSitesOwn({ compiled }: SiteModule): boolean {
  if (!compiled) return true;
  const { statements, exports } = compiled;
  const passedOn = statements.filter(({ form }) => form !== "import");
  const isDecos = ({ specifier }: ImportStatement): boolean =>
    suppliedFor(specifier)?.name.startsWith("deco/") === true;
  const decos = passedOn.filter(isDecos).flatMap(({ bindings }) => bindings.map(({ as }) => as));
  const isOwn = (name: string): boolean => exports.has(name) && !decos.includes(name);
  const passesOnAll = passedOn.some((it) => it.form === "export-all" && !isDecos(it));
  return passesOnAll || ["default", "handler", "handlers"].some(isOwn);
}

function mayHaveConfig({ compiled }: SiteModule): boolean {
  if (!compiled) return false;
  return (
    compiled.exports.has("config") || compiled.statements.some((it) => it.form === "export-all")
  );
}
