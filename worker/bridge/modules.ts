// The site's modules, each with the state and middleware of the app that brought it.

import site from "vitrine:site";
import { type Exports, LOAD, type Manifest, type ManifestEntry } from "../bundled-site.ts";
import { missingApps } from "../site/url-apps.ts";
import { loadOption, loadOptionalOption } from "./fresh/options.ts";
import { loadIslands } from "./islands/registry.ts";
import { BUILT_IN_APP } from "./site-api.ts";

export type Middleware = (props: unknown, request: Request, context: object) => unknown;

interface App {
  state?: unknown;
  manifest?: Manifest;
  dependencies?: (App | Promise<App>)[];
  middleware?: Middleware | Middleware[];
  [BUILT_IN_APP]?: string;
}

/** Each app before its dependencies: see `Apps::add` in src/resolve/apps.rs. */
interface Listing {
  modules: [key: string, kind: string, module: SiteModule][];
  states: [app: string, state: unknown][];
}

const DEEPEST_DEPENDENCY = 32;
/** Any other kind of block is markup, or may return some. */
const NEVER_DRAWN = new Set(["apps", "actions", "matchers"]);

export class SiteModule {
  exports: Exports = {};
  readonly middleware: Middleware[];
  readonly state: unknown;

  constructor(
    readonly kind: string,
    private readonly entry: ManifestEntry,
    app: App,
  ) {
    this.state = app.state;
    this.middleware = [app.middleware ?? []].flat();
  }

  /** What the engine's decisions need to know of its exports. */
  async load(key: string): Promise<object> {
    if (!NEVER_DRAWN.has(this.kind)) await loadIslands();
    // The entry's own members are an app's replacements for the module's.
    this.exports = { ...(await this.entry[LOAD]?.()), ...this.entry };
    if (this.kind === "sections") {
      this.exports.ErrorFallback ??= await loadOptionalOption("ErrorFallback");
    }
    const overrides = (await loadOption("visibilityOverrides")) as Exports | undefined;
    const defaultVisibility = overrides?.[key] ?? this.exports.defaultVisibility;
    const { cache, sticky, cacheable } = this.exports;
    const names = Object.keys(this.exports).filter((name) => this.exports[name] != null);
    if (!names.includes("default")) throw new Error("the module has no default export");
    return {
      names,
      cache,
      defaultVisibility,
      sticky,
      cacheable,
      middleware: this.middleware.length,
    };
  }

  call(name: string, ...args: unknown[]): unknown {
    const exported = this.exports[name];
    if (typeof exported !== "function") throw new TypeError(`the ${name} export is not a function`);
    return exported(...args);
  }
}

function listModules(app: App, listing: Listing): void {
  for (const [kind, table] of Object.entries(app.manifest ?? {})) {
    if (typeof table !== "object") continue;
    for (const [key, entry] of Object.entries(table ?? {})) {
      if (entry) listing.modules.push([key, kind, new SiteModule(kind, entry, app)]);
    }
  }
}

/** The site's own modules, which work without state until an app brings them again. */
export function siteModules(): object {
  const listing: Listing = { modules: [], states: [] };
  listModules({ manifest: site.manifest }, listing);
  return { ...listing, name: site.manifest.name };
}

export async function install(module: SiteModule, props: unknown): Promise<Listing> {
  const listing: Listing = { modules: [], states: [] };
  const add = async (app: App | undefined, depth: number): Promise<void> => {
    if (depth > DEEPEST_DEPENDENCY) throw new Error("the app's dependencies never end");
    if (!app) return;
    listModules(app, listing);
    if (app[BUILT_IN_APP]) listing.states.push([app[BUILT_IN_APP], app.state]);
    for (const dependency of app.dependencies ?? []) await add(await dependency, depth + 1);
  };
  const app = (await module.call("default", props)) as App | undefined;
  if (!app?.manifest) throw new Error("an app must return { state, manifest }");
  await add(app, 0);
  listModules({ manifest: missingApps(app.manifest, props) }, listing);
  return listing;
}
