// What the site bundler hands to the Worker, as the virtual module `vitrine:site`.

/** A module's exports. */
export type Exports = Record<string, unknown>;

/**
 * Marks an entry of a manifest that is not loaded yet. The key is enumerable, so it survives the
 * `{...manifest.sections[key], default: wrapper}` that apps write.
 */
export const LOAD = Symbol.for("vitrine.load");

/**
 * An entry of a manifest. `[LOAD]` imports the module, copies its exports onto the entry that the
 * bundler made, and returns them. It rejects, every time, if the module is broken.
 */
export type ManifestEntry = Exports & { [LOAD]?: () => Promise<Exports> };

/** A `manifest.gen.ts`: `name`, `baseUrl`, and for each kind of block a table of entries by key. */
export type Manifest = Record<string, string | Record<string, ManifestEntry> | undefined>;

/** What a section exports for the server alone, even from a file under `islands/`. */
export const SERVER_EXPORTS = ["loader", "action"];

/** A module for browsers, by its file's name, and all that it imports before it runs. */
export interface Script {
  name: string;
  imports: string[];
}

export interface BrowserScripts {
  /** Brings islands alive. */
  runtime: Script;
  /** Exports `signal`, if the site has the library. */
  signals?: Script;
  /** By their file in the site. One that could not be built for the browser is absent. */
  islands: Record<string, Script>;
}

/** Files are in the `ASSETS` binding, each named by the hash of its content. */
export interface BuildInfo {
  /** The site's name, for `window.LIVE` and the `sub` claim of signed tokens. */
  name: string;
  /** Changes whenever the code or a static file does. */
  id: string;
  /** Unix milliseconds. Of two deploys with different decofiles, the later one wins. */
  builtAt: number;
  /** Asset name of the bundled decofile, as JSON. */
  decofile: string;
  /** Asset name of the modules' schemas (see cli/schema). */
  schema: string;
  /** Public files by their decoded URL path, such as `/robots.txt`. An immutable one's URL never has other content. */
  files: Record<string, { asset: string; type: string; immutable?: true }>;
  /** The URL of the script that follows partials. */
  partials: string;
  browser: BrowserScripts;
}

export type Load = () => Promise<Exports>;

export type FreshOption = "render" | "ErrorFallback" | "visibilityOverrides" | "Layout";

export interface FreshPlugin {
  load: Load;
  hasMiddleware: boolean;
}

export interface FreshSettings {
  isHtmx: boolean;
  trailingSlash: "never" | "always" | "either";
}

/** The site's `routes/` folder, and what its `fresh.config.ts` and `main.ts` set. */
export interface FreshSite extends FreshSettings {
  /** By path within the folder, with a leading slash and no extension. */
  routes: Record<string, Load>;
  /** The routes that export `config`. */
  configured: string[];
  /** Each of these and of the options is its module's default export. */
  plugins: FreshPlugin[];
  options: Partial<Record<FreshOption, Load>>;
}

export interface BundledSite {
  /** The site's own blocks. Those of other apps arrive when a saved block installs the app. */
  manifest: Manifest;
  fresh: FreshSite;
  /** Loads each module under `islands/`, by its file. */
  islands: Record<string, Load>;
  /** It is a Fresh project, even if it draws for htmx. */
  usesFresh: boolean;
  build: BuildInfo;
}
