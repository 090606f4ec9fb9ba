// What a site sets in `fresh.config.ts` and `main.ts`.

import { join } from "node:path";
import type * as ast from "acorn";
import type { FreshOption, FreshSettings } from "../../../worker/bundled-site.ts";
import { messageOf } from "../../user-error.ts";
import type { ModuleGraph, SiteModule } from "../module-graph.ts";
import type { SiteSource } from "../site-source.ts";
import { suppliedFor } from "../supplied.ts";
import { SettingsFile } from "./settings-file.ts";

const CONFIG_FILES = ["fresh.config.ts", "fresh.config.tsx", "fresh.config.js"];
const MAIN_FILES = ["main.ts", "main.tsx", "main.js"];
export const SETTINGS_FILES = [...CONFIG_FILES, ...MAIN_FILES];
const DECO_OPTIONS = ["middlewares", "ErrorFallback", "visibilityOverrides"] as const;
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
  if (main && bindings) reader.readHtmxServer(main, bindings);
  else if (main && started && started.type !== "Identifier") reader.readFresh(main, started);
  else if (own) reader.readFresh(own, own.defaultExport);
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
      return;
    }
    const { plugins } = this.config;
    const label = call?.callee ?? file.fieldsOf(plugin).get("name") ?? plugin;
    plugins.push({
      name: file.textOf(label).split("\n")[0] ?? "",
      file: file.compiled.name,
      module: this.graph.addCompiled(`${file.path}#${plugins.length}`, file.moduleOf(plugin)),
    });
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

function isTrue(node: ast.AnyNode | undefined): boolean {
  return node?.type === "Literal" && node.value === true;
}
