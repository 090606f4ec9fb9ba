// Patches for the bundle of `vitrine dev`. worker/dev/contract.ts says how they run.

import { LINKER } from "../../../worker/dev/contract.ts";
import { untilItBuilds } from "../attempts.ts";
import { browserGraph } from "../browser/graph.ts";
import { type BrowserBuild, buildForBrowsers } from "../browser/index.ts";
import { external, graphPlugin, type LinkedGraph } from "../graph-plugin.ts";
import type { Script } from "../guards/index.ts";
import { type BundleOptions, contentsOf, problemsOf, type SiteBundle } from "../index.ts";
import type { SiteModule } from "../module-graph.ts";
import { buildScript } from "../script.ts";
import { loadSiteGraph, type SiteGraph } from "../site-entry.ts";
import type { SiteSource } from "../site-source.ts";
import { allowsTemplates } from "../templates/allowed.ts";
import { borrowingPlugin } from "./borrowed.ts";
import { type Offer, offerOf, ourOwn } from "./offer.ts";
import { byUrl, isSame, planPatch } from "./plan.ts";

export interface Patched
  extends Pick<SiteBundle, "browser" | "modules" | "inputs" | "markupFiles" | "problems"> {
  /** Absent if every module is as in the bundle. `problems` are those of its modules. */
  patch?: Script;
}

export class Patcher {
  private readonly offer: Offer;
  private browsers: { graph: SiteGraph; build: BrowserBuild };

  constructor(
    private readonly source: SiteSource,
    private readonly base: SiteBundle,
    private readonly options: BundleOptions,
  ) {
    this.offer = offerOf(base.graph, base.refused);
    this.browsers = { graph: base.graph, build: { ...base.browser, failures: new Map() } };
  }

  /** From the bundle to the files as they are now. Undefined if only a new bundle will do. */
  async next(): Promise<Patched | undefined> {
    await this.source.refresh();
    const graph = await loadSiteGraph(this.source);
    const modules = planPatch(this.base.graph, this.offer, graph);
    const usesTemplates = modules && (await allowsTemplates(graph.modules));
    if (!modules || usesTemplates !== this.base.usesTemplates) return undefined;

    // What esbuild refuses only in a patch is no fault of the site's.
    const built = modules.length > 0 ? await this.build(modules).catch(() => null) : undefined;
    if (built === null) return undefined;
    const { failures, ...browser } = await this.forBrowsers(graph);
    const linked = built?.linked ?? { modules: new Map(), brokenFiles: new Map() };
    const { problems } = problemsOf(linked, failures);
    return { ...contentsOf(this.source, graph), patch: built?.patch, browser, problems };
  }

  private build(modules: SiteModule[]): Promise<{ patch: Script; linked: LinkedGraph }> {
    const { source, options, base } = this;
    const entry = entryOf(modules);
    const linking = { platform: "worker", usesTemplates: base.usesTemplates } as const;
    return untilItBuilds(source, [entry, ...modules], linking, async (linked) => {
      const input = { ...linked, isMapped: true, external };
      const plugins = [
        borrowingPlugin(linked),
        graphPlugin({ ...input, platformModule: external, ownPlatformModule: external }),
      ];
      const parts = { entry, plugins, banner: '"use strict";' };
      return { patch: await buildScript(parts, linked, options), linked };
    });
  }

  /** Builds again only if a module that islands reach has changed. */
  private async forBrowsers(graph: SiteGraph): Promise<BrowserBuild> {
    const [now, then] = [byUrl(graph), byUrl(this.browsers.graph)];
    const isCurrent = browserGraph(graph).modules.every(({ origin }) => {
      const module = now.get(origin.url);
      return !module || isSame(module, then.get(origin.url));
    });
    if (isCurrent) return { ...this.browsers.build, failures: new Map() };
    this.browsers = { graph, build: await buildForBrowsers(this.source, graph, true) };
    return this.browsers.build;
  }
}

function entryOf(modules: SiteModule[]): SiteModule {
  const urls = modules.map(({ origin }) => JSON.stringify(origin.url));
  const importers = urls.map((url) => `${url}: () => import(${url})`);
  const targets = modules.map((module) => [module.origin.url, { kind: "module", module }]);
  return ourOwn("patch", `${LINKER}.patch({${importers}});`, Object.fromEntries(targets));
}
