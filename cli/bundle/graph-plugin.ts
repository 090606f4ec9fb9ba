// Serves the linked graph to esbuild, with a module that throws in place of all that is broken.

import { isBuiltin } from "node:module";
import type { OnLoadResult, OnResolveResult, Plugin, PluginBuild } from "esbuild";
import { isInside, packageRoot } from "../paths.ts";
import { placeIn } from "./compile.ts";
import { cannotImport, type Linked } from "./link.ts";
import type { SiteModule, Target } from "./module-graph.ts";
import type { Binding } from "./module-syntax.ts";
import { BUILD_INFO } from "./site-entry.ts";
import { PREACT_PACKAGES, preactName } from "./supplied.ts";

/** esbuild's name for modules of the graph. Their paths are their URLs. */
export const GRAPH_NAMESPACE = "module";

/** Marks the sources of the graph's modules in the source map. */
export const SOURCE_SCHEME = "source:";

/** esbuild's name for modules that only throw. Their paths are their messages. */
export const BROKEN_NAMESPACE = "broken";

export interface LinkedGraph {
  /** By URL. */
  modules: Map<string, { module: SiteModule; linked: Linked }>;
  packagesDir: string;
  /** Files of npm packages that esbuild refused, with its message. */
  brokenFiles: Map<string, string>;
  /** Names that esbuild did not find in a package. */
  refused: Set<Binding>;
}

export interface PluginInput extends LinkedGraph {
  /** Whether the build's source map should lead to the modules' sources. */
  isMapped: boolean;
  /** A file of ours that sites and packages get in place of `preact/compat`. */
  compat?: string;
  /** Answers an import of a file that lies beside the bundle. */
  external(name: string): OnResolveResult;
  /** Answers a `node:` or `cloudflare:` import of a site or a package. */
  platformModule(name: string): OnResolveResult;
  /** The same for Vitrine's own modules. */
  ownPlatformModule(name: string): OnResolveResult;
}

const NESTED = Symbol("a resolution that the plugin asked for");

export function graphPlugin(input: PluginInput): Plugin {
  const { modules, packagesDir, brokenFiles, isMapped, platformModule, ownPlatformModule } = input;
  const packageDirs = importedPackages(input);
  return {
    name: "vitrine",
    setup(bundler): void {
      const ownPreact = preactResolver(bundler);
      const preact: PreactResolver = async (name) =>
        input.compat && name === "preact/compat" ? { path: input.compat } : ownPreact(name);

      bundler.onResolve({ filter: /^/, namespace: GRAPH_NAMESPACE }, ({ path, importer }) => {
        const { module } = modules.get(importer) ?? {};
        const target = module?.targets.get(path);
        if (target && target.kind !== "missing") return resultFor(target, preact, input);
        const offset = module?.compiled?.dynamicImports.find(
          (one) => one.specifier === path,
        )?.offset;
        const place = module?.compiled ? placeIn(module.compiled, offset ?? 0) : importer;
        return throwing(cannotImport(place, path, target?.cause ?? "ES modules have no require"));
      });

      bundler.onResolve({ filter: /^[^.]/, namespace: "file" }, async (request) => {
        const { path, importer, kind, resolveDir, pluginData } = request;
        if (pluginData === NESTED || kind === "entry-point") return undefined;
        const name = PREACT_PACKAGES.test(path) && preactName(path);
        const isOurs = !isInside(packagesDir, importer);
        if (name) return isOurs ? ownPreact(name) : preact(name);
        const isPlatform = /^(node|cloudflare):/.test(path);
        if (isOurs) return isPlatform ? ownPlatformModule(path) : undefined;
        if (isPlatform) return platformModule(path);

        const from = { kind, importer, resolveDir, pluginData: NESTED };
        const found = await bundler.resolve(path, from);
        // esbuild's own answer also covers what a package's `browser` field turns off.
        if (found.errors.length === 0) return undefined;
        if (isBuiltin(path)) return platformModule(`node:${path}`);
        // As in Deno, an optional peer is the copy that the site or an app imports.
        const peerDir = packageDirs.get(/^(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? "");
        const peer = peerDir ? await bundler.resolve(path, { ...from, resolveDir: peerDir }) : null;
        if (peer?.path) return { path: peer.path, sideEffects: peer.sideEffects };
        return throwing(cannotImport(packageFileName(importer), path, "it is not installed"));
      });

      bundler.onLoad({ filter: /^/, namespace: GRAPH_NAMESPACE }, ({ path }) => {
        const found = modules.get(path);
        if (!found) return undefined;
        const { module, linked } = found;
        if ("failure" in linked) return throwingCode(linked.failure);
        return { contents: isMapped ? linked.code + inlineMap(module) : linked.code };
      });
      bundler.onLoad({ filter: /^/, namespace: BROKEN_NAMESPACE }, ({ path }) =>
        throwingCode(path),
      );
      bundler.onLoad({ filter: /node_modules/, namespace: "file" }, ({ path }) => {
        const message = brokenFiles.get(path);
        return message ? throwingCode(message) : undefined;
      });
    },
  };
}

/** The folder of each npm package that the graph imports, by name. */
function importedPackages({ modules }: PluginInput): Map<string, string> {
  const targets = [...modules.values()].flatMap(({ module }) => [...module.targets.values()]);
  const packages = targets.flatMap((target) => (target.kind === "file" && target.npm) || []);
  return new Map(packages.map(({ name, dir }) => [name, dir]));
}

type PreactResolver = (name: string) => Promise<OnResolveResult>;

/** `require` and `import` get the same file, or there would be two copies. */
function preactResolver(bundler: PluginBuild): PreactResolver {
  const results = new Map<string, Promise<OnResolveResult>>();
  const from = { kind: "import-statement", resolveDir: packageRoot, pluginData: NESTED } as const;
  return (name) => {
    const result =
      results.get(name) ??
      bundler.resolve(name, from).then(({ path, errors }) => ({ path, errors }));
    results.set(name, result);
    return result;
  };
}

function resultFor(
  target: Exclude<Target, { kind: "missing" }>,
  preact: PreactResolver,
  input: PluginInput,
): OnResolveResult | Promise<OnResolveResult> {
  if (target.kind === "module") return inGraph(target.module);
  if (target.kind === "file") return { path: target.path, sideEffects: target.npm?.sideEffects };
  if (target.path) return { path: target.path };
  if (target.name === BUILD_INFO) return input.external(BUILD_INFO);
  return (PREACT_PACKAGES.test(target.name) ? preact : input.platformModule)(target.name);
}

export function inGraph({ origin }: SiteModule): OnResolveResult {
  return { path: origin.url, namespace: GRAPH_NAMESPACE };
}

export function external(path: string): OnResolveResult {
  return { path, external: true };
}

export function throwing(message: string): OnResolveResult {
  return { path: message, namespace: BROKEN_NAMESPACE };
}

/** CommonJS, because esbuild lets any name be imported from that. */
function throwingCode(message: string): OnLoadResult {
  return { contents: `module.exports = {}; throw new Error(${JSON.stringify(message)});` };
}

function inlineMap({ compiled, origin }: SiteModule): string {
  if (!compiled?.map) return "";
  const map = JSON.parse(compiled.map);
  // esbuild would take a path or a file: URL for a place on this machine.
  const source = `${SOURCE_SCHEME}${encodeURIComponent(origin.kind === "site" ? origin.name : origin.url)}`;
  const shifted = { ...map, sources: [source], mappings: `;${map.mappings}` };
  const encoded = Buffer.from(JSON.stringify(shifted)).toString("base64");
  return `\n//# sourceMappingURL=data:application/json;base64,${encoded}\n`;
}

/** Such as `npm:lodash/fp.js`. */
export function packageFileName(path: string): string {
  return `npm:${path.replaceAll("\\", "/").split("node_modules/").at(-1)}`;
}
