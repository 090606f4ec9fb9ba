// Build folders. Every contender gets one of the same layout, so one configuration runs them all.

import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { buildSite } from "../../cli/build/index.ts";
import { ASSETS_FOLDER, INFO_FILE, WASM_FILE, WORKER_FILE } from "../../cli/build/layout.ts";
import { openProject } from "../../cli/project.ts";
import { tempFolder } from "../../tests/support/temp-site.ts";

const EMPTY_WASM = new Uint8Array([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0]);

export async function buildVitrine(
  siteDir: string,
  flags: { map?: string[]; engine?: string },
): Promise<string> {
  const { site, name, decofile } = await openProject(siteDir, { ...flags, offline: true });
  return (await buildSite({ site, name, blocks: decofile.blocks, outDir: tempFolder() })).dir;
}

/** Bundles a Worker of bench/workers, with `data` as its `DATA`. */
export async function buildPlain(name: "floor" | "baseline", data: object): Promise<string> {
  const dir = tempFolder({ [WASM_FILE]: EMPTY_WASM, [INFO_FILE]: "", [`${ASSETS_FOLDER}/_`]: "" });
  await build({
    entryPoints: [fileURLToPath(new URL(`../workers/${name}.ts`, import.meta.url))],
    outfile: `${dir}/${WORKER_FILE}`,
    bundle: true,
    format: "esm",
    minify: true,
    define: { DATA: JSON.stringify(data) },
  });
  return dir;
}
