// One bundle of `vitrine dev`, and the versions that patches and changed files make of it.

import { rm } from "node:fs/promises";
import { join } from "node:path";
import { VERSION_ASSET, type Version } from "../../worker/dev/contract.ts";
import { SAVES_ASSET, type Saves } from "../../worker/dev/saves.ts";
import { addAsset, addServedFiles } from "../build/assets.ts";
import {
  bundleAloud,
  bundleOptionsOf,
  type Compiled,
  openSource,
  readEngine,
  reportProblems,
  schemaOf,
  stylesheetOf,
} from "../build/compile.ts";
import { type Build, bundledDecofile, writeBuild } from "../build/index.ts";
import { ASSETS_FOLDER, WASM_FILE } from "../build/layout.ts";
import { listPublicFiles } from "../build/public-files.ts";
import { writeAtomically } from "../bundle/downloads.ts";
import { type Patched, Patcher } from "../bundle/patches/index.ts";
import type { SiteSource } from "../bundle/site-source.ts";
import { stampOf } from "../file-stamp.ts";
import { contentHash } from "../hash.ts";
import { OutputFolder } from "../output-folder.ts";
import type { Project } from "../project.ts";
import { readSettings, type Settings } from "../settings.ts";
import { type Site, siteName } from "../site.ts";
import { step } from "../terminal.ts";

/** workerd keeps about 2 MB of each, so now and then a save gets a new one. */
const MOST_VERSIONS = 200;

/** What takes long to make, and need not hold up the code. */
export type Derived = Pick<Compiled, "schema" | "stylesheet">;

interface Parts {
  site: Site;
  source: SiteSource;
  out: OutputFolder;
  build: Build;
  patcher: Patcher;
  settings: Settings;
  /** Of what a patch cannot change. */
  foundation: string;
}

export class DevBuild {
  private state: Patched;
  private derived: Derived;
  private schemaAsset: string;
  private written: string;
  private versions = 0;

  private constructor(private readonly parts: Parts) {
    const { build } = parts;
    this.state = build;
    this.derived = { schema: build.schema, stylesheet: build.stylesheet };
    this.schemaAsset = build.info.schema;
    this.written = JSON.stringify({ info: build.info });
  }

  /** With `earlier`, it has that one's schemas and stylesheet for now. */
  static async create(project: Project, outDir: string, earlier?: DevBuild): Promise<DevBuild> {
    const { site } = project;
    // Always the first blocks: the engine would publish others over edits made through its API.
    const decofile = bundledDecofile(project.decofile.blocks);
    const settings = await readSettings(site.dir);
    const foundation = foundationOf(site, settings);
    const source = await openSource(site);
    const options = { ...(await bundleOptionsOf(site, true)), isPatchable: true };
    const bundle = await bundleAloud(source, options);
    const derived = earlier?.derived ?? {
      schema: await step("Reading the types of props", () => schemaOf(source, bundle)),
      stylesheet: await stylesheetOf(source, bundle),
    };
    const compiled = { ...bundle, ...derived, wasm: await readEngine(site) };
    const out = await OutputFolder.open(outDir);
    const name = siteName(site, settings);
    const build = await writeBuild(out, { site, name }, compiled, decofile);
    const patcher = new Patcher(source, bundle, options);
    return new DevBuild({ site, source, out, build, patcher, settings, foundation });
  }

  get dir(): string {
    return this.parts.out.dir;
  }

  get settings(): Settings {
    return this.parts.settings;
  }

  /** The source files. */
  get inputs(): string[] {
    return this.state.inputs;
  }

  get sourceMap(): string | undefined {
    return this.parts.build.sourceMap;
  }

  get patchMap(): string | undefined {
    return this.state.patch?.sourceMap;
  }

  /** Takes on the code as it is now. False if that needs a new bundle. */
  async follow(site: Site): Promise<boolean> {
    const { patcher, foundation } = this.parts;
    if (this.versions >= MOST_VERSIONS) return false;
    if (foundationOf(site, await readSettings(site.dir)) !== foundation) return false;
    const next = await patcher.next();
    if (!next) return false;
    reportProblems(next);
    this.state = next;
    return true;
  }

  deriveSchema(signal: AbortSignal): Promise<Derived["schema"]> {
    return schemaOf(this.parts.source, this.state, signal);
  }

  deriveStylesheet(signal: AbortSignal): Promise<Derived["stylesheet"]> {
    return stylesheetOf(this.parts.source, this.state, signal);
  }

  async adopt(derived: Partial<Derived>): Promise<void> {
    this.derived = { ...this.derived, ...derived };
    if (!derived.schema) return;
    this.schemaAsset = await addAsset(this.parts.out, JSON.stringify(derived.schema));
  }

  /** Puts the current version where the Worker reads it. False if it is there already. */
  async writeVersion(): Promise<boolean> {
    const { site, out, build } = this.parts;
    const publicFiles = listPublicFiles(site.dir, this.derived.stylesheet);
    const served = await addServedFiles(out, publicFiles, this.state.browser);
    const patch = this.state.patch?.code;
    const files = JSON.stringify(served.files);
    const isAsBuilt = !patch && files === JSON.stringify(build.info.files);
    const id = isAsBuilt ? build.info.id : contentHash(build.info.id, patch ?? "", files);
    const version: Version = {
      info: { ...build.info, ...served, id, schema: this.schemaAsset },
      patch,
    };
    const text = JSON.stringify(version);
    if (text === this.written) return false;
    await writeAtomically(join(out.dir, ASSETS_FOLDER, VERSION_ASSET), text);
    this.written = text;
    this.versions++;
    return true;
  }

  writeSaves(saves: Saves): Promise<void> {
    return writeAtomically(join(this.dir, ASSETS_FOLDER, SAVES_ASSET), JSON.stringify(saves));
  }

  discard(): Promise<void> {
    return rm(this.dir, { recursive: true, force: true, maxRetries: 5 });
  }
}

function foundationOf({ engineDir, urlApps }: Site, settings: Settings): string {
  const engine = [WASM_FILE, "vitrine.js"].map((file) => stampOf(join(engineDir, file)));
  return JSON.stringify([engine, settings, urlApps]);
}
