import { resolve } from "node:path";
import { build } from "esbuild";
import { packageRoot } from "../paths.ts";
import { reachable } from "../reachable.ts";
import { PACKAGE_RESOLUTION } from "./npm-packages.ts";
import { PREACT_PACKAGES } from "./supplied.ts";

/** The files that load with a package's entry, and for each its imports of Preact, or of what is not installed. */
export async function filesOfPackage(entry: string): Promise<Map<string, string[]>> {
  const nested = Symbol("a resolution that the plugin asked for");
  const { metafile } = await build({
    ...PACKAGE_RESOLUTION,
    entryPoints: [entry],
    absWorkingDir: packageRoot,
    bundle: true,
    format: "esm",
    metafile: true,
    write: false,
    loader: { ".css": "empty" },
    logLevel: "silent",
    plugins: [
      {
        name: "outside",
        setup(bundler): void {
          bundler.onResolve({ filter: /^[^.]/ }, async ({ path, kind, resolveDir, pluginData }) => {
            if (kind === "entry-point" || pluginData === nested) return undefined;
            if (PREACT_PACKAGES.test(path)) return { path, external: true };
            const found = await bundler.resolve(path, { kind, resolveDir, pluginData: nested });
            return found.errors.length > 0 ? { path, external: true } : undefined;
          });
        },
      },
    ],
  });
  const importsOf = (input: string, isOutside: boolean): string[] =>
    (metafile.inputs[input]?.imports ?? [])
      .filter(({ kind, external = false }) => kind !== "dynamic-import" && external === isOutside)
      .map(({ path }) => path);
  const start = Object.values(metafile.outputs).flatMap(({ entryPoint }) => entryPoint ?? []);
  const inputs = [...reachable(start, (input) => importsOf(input, false))];
  return new Map(inputs.map((input) => [resolve(packageRoot, input), importsOf(input, true)]));
}
