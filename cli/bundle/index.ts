import type { SiteSource } from "./site-source.ts";

export interface BundleOptions {
  /** Holds `vitrine.js`, the engine's glue. */
  engineDir: string;
  dev: boolean;
}

export interface BlockModule {
  key: string;
  /** The manifest's table, such as `sections`. */
  kind: string;
  /** Its path on disk. */
  file: string;
}

export interface Problem {
  /** Relative to the site, or a dependency's name. */
  file: string;
  /** Starts with `<file>:<line>:<column>:` where the place is known. */
  message: string;
}

export interface SiteBundle {
  /** One ES module. It imports `./vitrine_bg.wasm` and the text module `./build.txt`. */
  code: string;
  /** Only in `dev`. */
  sourceMap: string | undefined;
  /** The blocks of every manifest that the site reaches. */
  modules: BlockModule[];
  /** The local files that were read. */
  inputs: string[];
  /** Modules that fail when they are imported. */
  problems: Problem[];
  /** Imports that could not be had, and that fail only if their value is used. */
  notices: Problem[];
}

export declare function bundleSite(source: SiteSource, options: BundleOptions): Promise<SiteBundle>;
