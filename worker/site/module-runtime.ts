// What the code that the bundler generates calls: lazy manifests, templates, `import.meta` and
// `import()`.

import { whileLoading } from "../bridge/fuel.ts";
import { activeCall } from "../bridge/site-api.ts";
import { type Exports, LOAD, type ManifestEntry } from "../bundled-site.ts";
import { boundRequest } from "./bound-request.ts";
import { loadLazyComponents } from "./lazy-components.ts";
import { patientlyAwait } from "./patience.ts";
import { importerOfApp } from "./url-apps.ts";

export { templateElement } from "./templates/element.ts";
export { unbound } from "./unbound.ts";
export { registerUrlApps } from "./url-apps.ts";

type Importers = Record<string, () => Promise<Exports>>;

let modulesByUrl: Importers = {};
let aliases: Record<string, string> = {};
let preactHooks: (() => Promise<unknown>)[] = [];
let hooksInstalled: Promise<void> | undefined;

/** Takes the modules that a computed `import()` may ask for, and the site's import map. */
export function registerModules(modules: Importers, importMap: Record<string, string>): void {
  modulesByUrl = modules;
  aliases = importMap;
}

/** Takes the modules that load before any other. See cli/bundle/preact-hooks.ts. */
export function registerPreactHooks(modules: (() => Promise<unknown>)[]): void {
  preactHooks = modules;
}

/** A module outlives the request that loads it, so that request's deadline must not abort it. */
function detached(load: () => Promise<Exports>): Promise<Exports> {
  return whileLoading(() => activeCall.exit(() => boundRequest.exit(load)));
}

/** Loads a module that the Worker asks for: a block, an island or the layout. */
export function outsideRequest(load: () => Promise<Exports>): Promise<Exports> {
  return detached(async () => {
    hooksInstalled ??= patientlyAwait(preactHooks.map(whileLoading));
    await hooksInstalled;
    const exports = await load();
    await loadLazyComponents();
    return exports;
  });
}

export function lazyEntry(load: () => Promise<Exports>): ManifestEntry {
  const entry: ManifestEntry = {
    async [LOAD](): Promise<Exports> {
      const exports = await outsideRequest(load);
      Object.assign(entry, exports);
      return exports;
    },
  };
  return entry;
}

export function metaOf(url: string): Record<string, unknown> {
  const filename = url.startsWith("file:") ? decodeURIComponent(new URL(url).pathname) : undefined;
  return {
    url,
    main: false,
    filename,
    dirname: filename?.slice(0, filename.lastIndexOf("/")),
    resolve: (specifier: string): string => resolve(specifier, url),
  };
}

function resolve(specifier: string, base: string): string {
  if (/^\.{0,2}\//.test(specifier)) return new URL(specifier, base).href;
  const [alias] = Object.keys(aliases)
    .filter((key) => key === specifier || (key.endsWith("/") && specifier.startsWith(key)))
    .sort((a, b) => b.length - a.length);
  const url = alias ? `${aliases[alias]}${specifier.slice(alias.length)}` : specifier;
  if (URL.canParse(url)) return new URL(url).href;
  throw new TypeError(`"${specifier}" is neither a relative path nor in the import map`);
}

/** `constants` holds the imports that the module at `base` spells out. */
export async function importFrom(
  base: string,
  wanted: unknown,
  constants: Importers,
): Promise<Exports> {
  const specifier = String(wanted);
  const load = Object.hasOwn(constants, specifier)
    ? constants[specifier]
    : (importerOfApp(specifier) ?? modulesByUrl[resolve(specifier, base).replace(/[?#].*/, "")]);
  // The importer may itself be one of the modules with hooks, so this cannot wait for them.
  if (load) return detached(load);
  throw new TypeError(
    `cannot import "${specifier}": a computed import finds only modules that were bundled with the site`,
  );
}
