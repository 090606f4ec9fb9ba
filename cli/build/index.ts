import type { BuildInfo } from "../../worker/bundled-site.ts";
import { type Blocks, serializeBlocks } from "../decofile/blocks.ts";
import { MAX_DECOFILE_BYTES } from "../decofile/envelope.ts";
import { contentHash } from "../hash.ts";
import { OutputFolder } from "../output-folder.ts";
import type { Site } from "../site.ts";
import { UserError } from "../user-error.ts";
import { addAsset, addServedFiles } from "./assets.ts";
import type { Compiled } from "./compile.ts";
import { INFO_FILE, WASM_FILE, WORKER_FILE, WRANGLER_FILE } from "./layout.ts";
import { listPublicFiles } from "./public-files.ts";
import { wranglerConfig } from "./wrangler-config.ts";

export interface BuildOptions {
  site: Site;
  name: string;
  blocks: Blocks;
  outDir: string;
  dev?: boolean;
  /** Default: now. */
  builtAt?: number;
}

export interface Build extends Omit<Compiled, "code" | "wasm"> {
  dir: string;
  info: BuildInfo;
  /** The file behind each public URL path. */
  publicFiles: Map<string, string>;
}

/** Writes a folder that both workerd and wrangler can run. */
export async function buildSite(options: BuildOptions): Promise<Build> {
  await OutputFolder.check(options.outDir);
  const decofile = bundledDecofile(options.blocks);
  // The compilers take half a second to load, which help and usage errors need not wait for.
  const { compileSite } = await import("./compile.ts");
  const compiled = await compileSite(options.site, options.dev ?? false);
  return writeBuild(await OutputFolder.open(options.outDir), options, compiled, decofile);
}

export function bundledDecofile(blocks: Blocks): string {
  const decofile = serializeBlocks(blocks);
  if (Buffer.byteLength(decofile) <= MAX_DECOFILE_BYTES) return decofile;
  throw new UserError("The site's blocks add up to more than the limit of 24 MB.");
}

export async function writeBuild(
  out: OutputFolder,
  options: Omit<BuildOptions, "blocks" | "outDir">,
  { code, wasm, ...compiled }: Compiled,
  decofile: string,
): Promise<Build> {
  const { site, name } = options;
  const publicFiles = listPublicFiles(site.dir, compiled.stylesheet);
  const served = await addServedFiles(out, publicFiles, compiled.browser);
  const info: BuildInfo = {
    name,
    id: contentHash(code, wasm, JSON.stringify(served.files)),
    builtAt: options.builtAt ?? Date.now(),
    decofile: await addAsset(out, decofile),
    schema: await addAsset(out, JSON.stringify(compiled.schema)),
    ...served,
  };
  await out.write(WORKER_FILE, code);
  if (compiled.sourceMap) await out.write(`${WORKER_FILE}.map`, compiled.sourceMap);
  await out.write(WASM_FILE, wasm);
  await out.write(INFO_FILE, JSON.stringify(info));
  await out.write(WRANGLER_FILE, JSON.stringify(wranglerConfig(name), null, 2));
  await out.finish();
  return { ...compiled, dir: out.dir, info, publicFiles };
}
