// Runs esbuild for code that the Worker runs, and adds the guards to its output.

import { build, type Plugin } from "esbuild";
import { packageRoot } from "../paths.ts";
import { warn } from "../terminal.ts";
import { cycleGuardBanner, withCycleGuard } from "./async-cycles.ts";
import { withoutCachePaths, withPlainSources } from "./attempts.ts";
import { inGraph, type LinkedGraph } from "./graph-plugin.ts";
import { type Script, withGuards } from "./guards/index.ts";
import type { BundleOptions } from "./index.ts";
import type { SiteModule } from "./module-graph.ts";
import { PACKAGE_RESOLUTION } from "./npm-packages.ts";

export interface ScriptParts {
  /** A path, or a module of the linked graph. */
  entry: string | SiteModule;
  plugins: Plugin[];
  banner?: string;
  footer?: string;
}

type Options = Pick<BundleOptions, "dev" | "guards">;

/** Only in `dev` does it have a source map. */
export async function buildScript(
  parts: ScriptParts,
  linked: LinkedGraph,
  options: Options,
): Promise<Script> {
  const built = await runEsbuild(parts, options);
  const guarded = options.guards ? guardedIfParsed(built, linked, options.dev) : built;
  const code = withCycleGuard(guarded.code);
  if (options.dev) return { code, sourceMap: withPlainSources(guarded.sourceMap ?? "") };
  return { code: withoutCachePaths(code, linked.packagesDir), sourceMap: undefined };
}

/** A package may use syntax that workerd knows and our parser does not. */
function guardedIfParsed(built: Script, linked: LinkedGraph, keepsMap: boolean): Script {
  try {
    return withGuards(built.code, built.sourceMap ?? "", linked, keepsMap);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    warn(`Code that spins will not be stopped, since the bundle does not parse: ${error.message}`);
    return built;
  }
}

async function runEsbuild(parts: ScriptParts, { dev, guards }: Options): Promise<Script> {
  const { entry, plugins, banner = "", footer = "" } = parts;
  const isPath = typeof entry === "string";
  const { outputFiles } = await build({
    ...PACKAGE_RESOLUTION,
    entryPoints: [isPath ? entry : entry.origin.url],
    absWorkingDir: packageRoot,
    outfile: "worker.js",
    bundle: true,
    write: false,
    format: "esm",
    target: "esnext",
    supported: { decorators: false },
    // Names stay, for stack traces and for scripts that are put together from functions' text.
    minifyWhitespace: !dev,
    minifySyntax: !dev,
    banner: { js: banner + (await cycleGuardBanner()) },
    footer: { js: footer },
    legalComments: "eof",
    // It also tells the guards whose code is whose.
    sourcemap: (dev || guards) && "external",
    sourcesContent: dev,
    define: { "process.env.NODE_ENV": dev ? '"development"' : '"production"' },
    jsx: "automatic",
    jsxImportSource: "preact",
    tsconfigRaw: {},
    logLevel: "silent",
    plugins: isPath ? plugins : [entryPlugin(entry), ...plugins],
  });
  const textOf = (suffix: string): string | undefined =>
    outputFiles.find(({ path }) => path.endsWith(suffix))?.text;
  return { code: textOf(".js") ?? "", sourceMap: textOf(".js.map") };
}

function entryPlugin(entry: SiteModule): Plugin {
  return {
    name: "entry",
    setup(bundler): void {
      bundler.onResolve({ filter: /^vitrine:/ }, ({ kind }) =>
        kind === "entry-point" ? inGraph(entry) : undefined,
      );
    },
  };
}
