// Joins a site's Tailwind config, which is written for Deno, into a program for Node.

import { createRequire } from "node:module";
import { join } from "node:path";
import { type BuildFailure, build, type OnResolveResult } from "esbuild";
import { cannotImport } from "../bundle/link.ts";
import { packageOf } from "../bundle/package-url.ts";
import type { SiteSource } from "../bundle/site-source.ts";

/** The versions that deco's plugin uses. */
const TAILWIND = "npm:tailwindcss@3.4.1";
const POSTCSS = "npm:postcss@8.4.27";

/** CommonJS that exports a function from the JSON of `{css, content}` to CSS. */
export async function tailwindProgram(source: SiteSource, config?: string): Promise<string> {
  // First, so that a broken config is reported without waiting for npm.
  const configCode = config ? await bundleConfig(source, config) : "";
  const importer = join(source.dir, "mod.ts");
  const [tailwind, postcss] = await Promise.all(
    [TAILWIND, POSTCSS].map(async (name) => (await resolve(source, name, importer)).path),
  );
  return `${configCode}
    const config = module.exports.default ?? module.exports;
    module.exports = async (job) => {
      const { css, content } = JSON.parse(job);
      const files = content.map((raw) => ({ raw, extension: "tsx" }));
      const plugin = require(${JSON.stringify(tailwind)})({ ...config, content: files });
      return (await require(${JSON.stringify(postcss)})([plugin]).process(css, { from: undefined })).css;
    };`;
}

async function bundleConfig(source: SiteSource, config: string): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [config],
    absWorkingDir: source.dir,
    bundle: true,
    write: false,
    format: "cjs",
    platform: "node",
    tsconfigRaw: {},
    logLevel: "silent",
    plugins: [
      {
        name: "import-map",
        setup(bundler): void {
          bundler.onResolve({ filter: /^/ }, ({ path, importer, kind }) =>
            kind === "entry-point" ? undefined : resolve(source, path, importer),
          );
        },
      },
    ],
  }).catch(({ errors: [first] = [], message }: BuildFailure) => {
    const { file, line } = first?.location ?? {};
    const isPlaced = first?.pluginName || !file;
    throw new Error(isPlaced ? (first?.text ?? message) : `${file}:${line}: ${first?.text}`);
  });
  // In a function, so that its names stay apart from the program's.
  return `(() => {${outputFiles[0]?.text}})();`;
}

/** Packages stay outside the bundle, since Tailwind and its plugins read their own files. */
async function resolve(
  source: SiteSource,
  specifier: string,
  importer: string,
): Promise<OnResolveResult> {
  const found = await source.resolve(specifier, importer);
  if (found.kind === "file") {
    const ref = found.npm && packageOf(source.locate(specifier, importer) ?? "");
    if (!found.npm || !ref) return { path: found.path };
    // The entry that was found is the one for Workers.
    const path = createRequire(join(found.npm.dir, "_")).resolve(`${ref.name}${ref.subpath}`);
    return { path, external: true };
  }
  if (found.kind === "supplied" && found.name.startsWith("node:")) {
    return { path: found.name, external: true };
  }
  const cause = found.kind === "missing" ? found.cause : "it exists only in the Worker";
  throw new Error(cannotImport(source.originOf(importer).name, specifier, cause));
}
