// One run of the dev bundle, with its patch. See contract.ts.

import type { Exports } from "../bundled-site.ts";
import type { Importers, Linker } from "./contract.ts";

export type Script = (linker: Linker) => void;

export class Generation implements Linker {
  /** The exports of worker/entry.ts. */
  worker: Exports = {};
  /** That of worker/bridge/site-api.ts. */
  runtime: object = {};
  #bundled: Importers = {};
  #patched: Importers = {};
  readonly #loaded = new Map<string, Exports>();

  constructor(private readonly externals: Record<string, unknown>) {}

  external(name: string): unknown {
    return this.externals[name] ?? process.getBuiltinModule(name);
  }

  start(worker: Exports, runtime: object, modules: Importers): void {
    this.runtime = runtime;
    this.worker = worker;
    this.#bundled = modules;
  }

  patch(modules: Importers): void {
    this.#patched = modules;
  }

  patched(id: string): Promise<Exports> | undefined {
    return this.#patched[id]?.();
  }

  async load(id: string): Promise<void> {
    const exports = await (this.#bundled[id] as Importers[string])();
    const members = { ...Object.getOwnPropertyDescriptors(exports), __esModule: { value: true } };
    this.#loaded.set(id, Object.defineProperties({}, members));
  }

  loaded(id: string): Exports {
    return this.#loaded.get(id) as Exports;
  }
}
