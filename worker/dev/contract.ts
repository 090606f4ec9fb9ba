// How `vitrine dev` changes the code of a running Worker, which is far quicker than a restart.
//
// Its bundle is the body of a function. Each call makes a generation: a fresh copy of the bridge,
// the engine and every module. A patch holds the modules that differ from the bundle's by now, and
// takes all others from its generation. No other build has any of this.

import type { BuildInfo, Exports } from "../bundled-site.ts";

/** What the bundle and a patch call their one parameter, a `Linker`. */
export const LINKER = "$$linker";

/** The asset that holds the current `Version`, once there has been a change. */
export const VERSION_ASSET = "dev-version";
/** A POST with the command's token makes the Worker read that asset again. */
export const SWAP_PATH = "/_vitrine/swap";
/** What stack traces call a patch. */
export const PATCH_FILE = "patch.js";
/** workerd's binding for compiling code. */
export const EVAL_BINDING = "VITRINE_EVAL";

export interface Version {
  info: BuildInfo;
  patch?: string;
}

/** By the module's id, which for a module of the site is its URL. */
export type Importers = Record<string, () => Promise<Exports>>;

export interface Linker {
  /** A module that the bundle would import from outside itself. */
  external(name: string): unknown;
  /** The bundle gives the exports of its entry, its `runtime`, and the modules that a patch may import. */
  start(worker: Exports, runtime: object, modules: Importers): void;
  /** A patch gives its modules. */
  patch(modules: Importers): void;
  /** Undefined if the patch does not have it. */
  patched(id: string): Promise<Exports> | undefined;
  /** Loads a module of the bundle, for a patch. */
  load(id: string): Promise<void>;
  /** The exports of one that has loaded, as CommonJS would have them. */
  loaded(id: string): Exports;
}
