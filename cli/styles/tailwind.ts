// Many sites do not commit static/tailwind.css, since deco's build writes it. This makes it from
// the same inputs, into the cache.

import { join } from "node:path";
import { transform } from "esbuild";
import { writeAtomically } from "../bundle/downloads.ts";
import type { SiteSource } from "../bundle/site-source.ts";
import { contentHash } from "../hash.ts";
import { cacheDir, isFile } from "../paths.ts";
import { step } from "../terminal.ts";
import { readText } from "../text-file.ts";
import { runConfined } from "./confined-node.ts";
import { tailwindProgram } from "./tailwind-program.ts";

const CONFIGS = ["ts", "js", "mjs", "cjs"].map((ending) => `tailwind.config.${ending}`);
const COMMITTED = ["static/styles.css", "static/tailwind.css"];
const INPUT = "tailwind.css";
const DEFAULT_INPUT = "@tailwind base; @tailwind components; @tailwind utilities;";

/** esbuild adds the vendor prefixes that these need. */
const BROWSERS = ["chrome100", "firefox100", "safari15"];

/**
 * The path of the stylesheet, or undefined for a site that commits one or has no Tailwind.
 * `scanned` are the files to find class names in. Rejects with the cause.
 */
export async function buildStylesheet(
  source: SiteSource,
  scanned: string[],
  signal?: AbortSignal,
): Promise<string | undefined> {
  const find = (names: string[]): string | undefined =>
    names.map((name) => join(source.dir, name)).find(isFile);
  const [config, input] = [find(CONFIGS), find([INPUT])];
  if (find(COMMITTED) || !(config || input)) return undefined;

  const program = await tailwindProgram(source, config);
  const job = JSON.stringify({
    css: input ? await readText(input) : DEFAULT_INPUT,
    content: await Promise.all(scanned.map(readText)),
  });
  const path = join(cacheDir(), "styles", `${contentHash(program, job)}.css`);
  if (isFile(path)) return path;

  const css = await step("Running Tailwind", () =>
    runConfined(program, job, source.packagesDir, signal),
  );
  const { code } = await transform(css, { loader: "css", minify: true, target: BROWSERS });
  await writeAtomically(path, code);
  return path;
}
