// What a site sets in `fresh.config.ts` and `main.ts`.

import { join } from "node:path";
import type * as ast from "acorn";
import type { FreshOption, FreshSettings } from "../../../worker/bundled-site.ts";
import { messageOf } from "../../user-error.ts";
import type { Compiled } from "../compile.ts";
import { fieldsOf } from "../manifest.ts";
import type { ModuleGraph, SiteModule } from "../module-graph.ts";
import type { SiteSource } from "../site-source.ts";
import { suppliedFor } from "../supplied.ts";
import { SettingsFile } from "./settings-file.ts";

const CONFIG_FILES = ["fresh.config.ts", "fresh.config.tsx", "fresh.config.js"];
const MAIN_FILES = ["main.ts", "main.tsx", "main.js"];
export const SETTINGS_FILES = [...CONFIG_FILES, ...MAIN_FILES];
const OWN = /\bfresh\.config\.\w+$/;
const DECO_OPTIONS = ["ErrorFallback", "visibilityOverrides"] as const;
/** deco's plugin, and Tailwind's, whose work the engine and the build do. */
const BUILT_IN_PLUGIN =
  /^deco\/(plugins\/(deco|fresh)|runtime\/fresh)|^\$fresh\/plugins\/tailwind|deco-sites\/std\b.*\/plugins\//;

export interface Plugin {
  /** As the site wrote it, without its arguments. */
  name: string;
  file: string;
  module: SiteModule;
}

export interface FreshConfig extends FreshSettings {
  options: Partial<Record<FreshOption, SiteModule>>;
  plugins: Plugin[];
  /** What will have no effect. */
  ignored: { file: string; message: string }[];
}

export async function readConfig(
  source: SiteSource,
  graph: ModuleGraph,
  files: string[],
): Promise<FreshConfig> {
  const reader = new ConfigReader(source, graph);
  const own = await reader.open(CONFIG_FILES.find((name) => files.includes(name)));
  const main = await reader.open(MAIN_FILES.find((name) => files.includes(name)));
  const started = main?.valueOf(main.callOf("start")?.arguments[1]);
  const bindings = main?.callOf("bindings", "HTMX");
  const importsOwn = main?.compiled.statements.some(({ specifier }) => OWN.test(specifier));
  const isInMain = started && started.type !== "Identifier";
  if (main && bindings) reader.readHtmxServer(main, bindings);
  if (main && isInMain) reader.readFresh(main, started);
  if (own && !bindings && (!isInMain || importsOwn)) reader.readFresh(own, own.defaultExport);
  for (const file of [own, main]) if (file) reader.nameUnread(file);
  return reader.config;
}

class ConfigReader {
  readonly config: FreshConfig = {
    isHtmx: false,
    trailingSlash: "never",
    options: {},
    plugins: [],
    ignored: [],
  };

  constructor(
    private readonly source: SiteSource,
    private readonly graph: ModuleGraph,
  ) {}

  async open(file: string | undefined): Promise<SettingsFile | undefined> {
    if (!file) return undefined;
    const path = join(this.source.dir, file);
    try {
      return new SettingsFile(path, await this.graph.compileFile(path));
    } catch (error) {
      this.config.ignored.push({ file, message: `${messageOf(error)}. So it is not read` });
      return undefined;
    }
  }

  /** A site that deco serves without Fresh. */
  readHtmxServer(main: SettingsFile, bindings: ast.CallExpression): void {
    Object.assign(this.config, { isHtmx: true, trailingSlash: "either" });
    this.#take(main, bindings.arguments[0], ["Layout"]);
    this.#take(main, main.callOf("Deco")?.arguments[0], ["visibilityOverrides"]);
  }

  readFresh(file: SettingsFile, given: ast.AnyNode | undefined): void {
    const value = file.valueOf(given);
    const object = value?.type === "CallExpression" ? value.arguments[0] : value;
    if (file.valueOf(object)?.type !== "ObjectExpression") {
      this.#ignore(file, "The config is not written as an object, so it is not read");
      return;
    }
    const fields = file.fieldsOf(object);
    const router = file.fieldsOf(fields.get("router"));
    if (isTrue(file.valueOf(router.get("trailingSlash")))) this.config.trailingSlash = "always";
    if (router.has("basePath")) this.#ignore(file, "router.basePath has no effect");
    this.#take(file, object, ["render"]);
    for (const plugin of file.itemsOf(fields.get("plugins"))) this.#readPlugin(file, plugin);
  }

  #readPlugin(file: SettingsFile, plugin: ast.AnyNode): void {
    const call = plugin.type === "CallExpression" ? plugin : undefined;
    const specifier = file.sourceOf(plugin)?.specifier ?? "";
    const url = this.source.locate(specifier, file.path) ?? "";
    const spellings = [specifier, url].map((one) => suppliedFor(one)?.name ?? one);
    if (specifier && spellings.some((spelling) => BUILT_IN_PLUGIN.test(spelling))) {
      const fields = file.fieldsOf(call?.arguments[0]);
      this.config.isHtmx ||= isTrue(file.valueOf(fields.get("htmx")));
      if (fields.has("useServer")) this.#ignore(file, "useServer has no effect");
      this.#take(file, call?.arguments[0], DECO_OPTIONS);
      const middlewares = fields.get("middlewares");
      const asPlugin = (list: string): string => `{ name: "deco", middlewares: ${list} }`;
      if (middlewares) this.#addPlugin(file, "deco", file.moduleOf(middlewares, asPlugin));
      return;
    }
    // The file's own plugins are read from it.
    if (OWN.test(specifier)) return;
    const name = plugin.type === "ObjectExpression" ? fieldsOf(plugin).get("name") : undefined;
    const label = call?.callee ?? name ?? plugin;
    this.#addPlugin(file, firstLine(file.textOf(label)), file.moduleOf(plugin));
  }

  #addPlugin({ path, compiled }: SettingsFile, name: string, code: Compiled): void {
    const { plugins } = this.config;
    const module = this.graph.addCompiled(`${path}#${plugins.length}`, code);
    plugins.push({ name, file: compiled.name, module });
  }

  nameUnread(file: SettingsFile): void {
    for (const node of file.unread) {
      if (OWN.test(file.sourceOf(node)?.specifier ?? "")) continue;
      this.#ignore(file, `${firstLine(file.textOf(node))} is not read. Write it out in the config`);
    }
  }

  #take(file: SettingsFile, object: ast.AnyNode | undefined, names: readonly FreshOption[]): void {
    const fields = file.fieldsOf(object);
    for (const name of names) {
      const value = fields.get(name);
      if (!value) continue;
      const path = `${file.path}#${name}`;
      this.config.options[name] ??= this.graph.addCompiled(path, file.moduleOf(value));
    }
  }

  #ignore({ compiled: { name } }: SettingsFile, message: string): void {
    this.config.ignored.push({ file: name, message: `${name}: ${message}` });
  }
}

function firstLine(text: string): string {
  return text.split("\n")[0] ?? "";
}

function isTrue(node: ast.AnyNode | undefined): boolean {
  return node?.type === "Literal" && node.value === true;
}
