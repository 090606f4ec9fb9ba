// Every module that a site reaches, compiled and with its imports resolved. npm packages and our
// own modules are leaves: esbuild follows their imports later.

import { settledStampOf } from "../file-stamp.ts";
import { decodeText, readBytes } from "../text-file.ts";
import { messageOf } from "../user-error.ts";
import { type Compiled, compile, generated, isModuleFile } from "./compile.ts";
import {
  isManifest,
  lazyManifestCode,
  type ManifestBlock,
  type ManifestData,
  MODULE_RUNTIME,
  readManifest,
} from "./manifest.ts";
import { packageOf } from "./package-url.ts";
import type { Origin } from "./site-folders.ts";
import type { Resolution, SiteSource } from "./site-source.ts";
import { type Supplied, siteModulePath } from "./supplied.ts";

export type Target = Resolution | { kind: "module"; module: SiteModule };

export interface SiteModule {
  path: string;
  origin: Origin;
  /** Absent if it does not compile. */
  compiled?: Compiled;
  /** What importing it throws. */
  failure?: string;
  /** Where each of its specifiers leads. */
  targets: Map<string, Target>;
  /** Set for a manifest. */
  blocks?: ManifestBlock[];
}

const APPS_WITH_BLOCKS = new Set(["apps/website/mod.ts", "apps/htmx/mod.ts"]);
const APP_FACTORY = "vitrine:app";

/** What a module that names `f-client-nav` is made to import. */
export const CLIENT_NAV = "vitrine:client-nav";

/** By path, so that rebuilds compile only what changed. */
const compileCache = new Map<
  string,
  { key: string; stamp?: string; compiled: Promise<Compiled> }
>();

export class ModuleGraph {
  /** By path. */
  readonly modules = new Map<string, SiteModule>();
  private readonly tasks: Promise<void>[] = [];
  private readonly npmTasks: (() => Promise<void>)[] = [];

  constructor(private readonly source: SiteSource) {}

  /** Adds a file and, by the time that `settle` returns, all that it imports. */
  add(path: string): SiteModule {
    const known = this.modules.get(path);
    if (known) return known;
    const module = this.create(path);
    this.tasks.push(this.load(module));
    return module;
  }

  /** Adds code of our making, as if it were the file at `path`. */
  addGenerated(path: string, code: string, targets: Record<string, Target> = {}): SiteModule {
    const module = this.create(path);
    module.targets = new Map(Object.entries(targets));
    this.follow(module, generated(module.origin.name, code));
    return module;
  }

  /** Adds a module that was made from part of a file. */
  addCompiled(path: string, compiled: Compiled): SiteModule {
    const module = this.create(path);
    this.follow(module, compiled);
    return module;
  }

  /** Adds a lazy table in place of the manifest at `path`. */
  addManifest(path: string, manifest: ManifestData): SiteModule {
    const module = this.create(path);
    this.followManifest(module, manifest);
    return module;
  }

  /** Resolves one more specifier for `module`. */
  require(module: SiteModule, specifier: string): void {
    if (module.targets.has(specifier)) return;
    const task = async (): Promise<void> => {
      module.targets.set(specifier, await this.targetOf(specifier, module.path));
    };
    const url = this.source.locate(specifier, module.path);
    if (url && !url.startsWith("file:") && packageOf(url)?.registry === "npm")
      this.npmTasks.push(task);
    else this.tasks.push(task());
  }

  /** Waits for all files. Packages wait longer, so that one run of npm installs them all. */
  async settleFiles(): Promise<void> {
    while (this.tasks.length > 0) await Promise.all(this.tasks.splice(0));
  }

  async settle(): Promise<void> {
    await this.settleFiles();
    await Promise.all(this.npmTasks.splice(0).map((task) => task()));
  }

  /** Compiles a file without adding it. Rejects with the place and the cause. */
  async compileFile(path: string): Promise<Compiled> {
    const { name } = this.source.originOf(path);
    const { experimentalDecorators } = this.source.config;
    const settled = settledStampOf(path);
    const stamp = settled && `${name} ${experimentalDecorators} ${settled}`;
    const cached = compileCache.get(path);
    if (stamp && cached?.stamp === stamp) return cached.compiled;
    const text = decodeText(await readBytes(path, name), name);
    const key = `${name} ${experimentalDecorators} ${text}`;
    const compiled =
      cached?.key === key ? cached.compiled : compile(text, { path, name, experimentalDecorators });
    compileCache.set(path, { key, stamp, compiled });
    return compiled;
  }

  private create(path: string): SiteModule {
    const module: SiteModule = { path, origin: this.source.originOf(path), targets: new Map() };
    this.modules.set(path, module);
    return module;
  }

  private async load(module: SiteModule): Promise<void> {
    try {
      const compiled = await this.compileFile(module.path);
      const manifest = isManifest(module.origin.url) && readManifest(compiled);
      if (manifest) this.followManifest(module, manifest);
      else this.follow(module, compiled);
    } catch (error) {
      module.failure = messageOf(error);
    }
  }

  private followManifest(module: SiteModule, manifest: ManifestData): void {
    // Older manifests list deco's own blocks, which the engine has.
    const blocks = manifest.blocks.filter(({ specifier }) => !/^(\$live|deco)\//.test(specifier));
    const code = lazyManifestCode({ ...manifest, blocks }, module.origin.url);
    module.blocks = blocks;
    this.follow(module, generated(module.origin.name, code));
  }

  private follow(module: SiteModule, compiled: Compiled): void {
    module.compiled = compiled;
    module.targets.set(MODULE_RUNTIME, ourModule("module-runtime.ts"));
    if (compiled.code.includes("f-client-nav")) {
      module.targets.set(CLIENT_NAV, ourModule("fresh/client-nav.ts"));
    }
    for (const { specifier } of [...compiled.statements, ...compiled.dynamicImports]) {
      if (specifier !== undefined) this.require(module, specifier);
    }
  }

  private async targetOf(specifier: string, importer: string): Promise<Target> {
    const found = await this.source.resolve(specifier, importer);
    // The site's manifest is in the graph even if it is not on disk.
    const known = found.kind === "missing" && found.path && this.modules.get(found.path);
    if (known) return { kind: "module", module: known };
    if (found.kind === "supplied") return this.withUpstreamBlocks(found);
    if (found.kind === "missing" || found.npm) return found;
    if (isModuleFile(found.path)) return { kind: "module", module: this.add(found.path) };
    return { kind: "missing", cause: "only TypeScript, ES modules and JSON can be imported" };
  }

  /** Gives our entry point of an app the blocks of upstream's manifest, where that can be had. */
  private async withUpstreamBlocks(app: Supplied): Promise<Target> {
    if (!app.upstream || !APPS_WITH_BLOCKS.has(app.name)) return app;
    const manifest = await this.source.resolve("./manifest.gen.ts", app.upstream);
    if (manifest.kind !== "file") return app;
    const code = [
      `import manifest from "./manifest.gen.ts";`,
      `import { createApp } from "${APP_FACTORY}";`,
      `export * from "${APP_FACTORY}";`,
      `export default createApp(manifest);`,
    ].join("\n");
    const module =
      this.modules.get(app.upstream) ??
      this.addGenerated(app.upstream, code, { [APP_FACTORY]: app });
    return { kind: "module", module };
  }
}

/** A file of worker/site, for generated code to import. */
export function ourModule(file: string): Supplied {
  return { kind: "supplied", name: `vitrine/${file}`, path: siteModulePath(file) };
}
