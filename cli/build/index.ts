import type { BuildInfo } from "../../worker/bundled-site.ts";
import { SCRIPTS_PATH } from "../../worker/markers.ts";
import { type Blocks, serializeBlocks } from "../decofile/blocks.ts";
import { MAX_DECOFILE_BYTES } from "../decofile/envelope.ts";
import { contentHash } from "../hash.ts";
import { OutputFolder } from "../output-folder.ts";
import type { Site } from "../site.ts";
import { warn } from "../terminal.ts";
import { readBytes } from "../text-file.ts";
import { UserError } from "../user-error.ts";
import type { Compiled } from "./compile.ts";
import { ASSETS_FOLDER, INFO_FILE, WASM_FILE, WORKER_FILE, WRANGLER_FILE } from "./layout.ts";
import { contentTypeOf, listPublicFiles } from "./public-files.ts";
import { wranglerConfig } from "./wrangler-config.ts";

const MAX_CLOUDFLARE_ASSET_BYTES = 25 * 1024 * 1024;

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
  const { site, name, outDir } = options;
  await OutputFolder.check(outDir);
  const decofile = serializeBlocks(options.blocks);
  if (Buffer.byteLength(decofile) > MAX_DECOFILE_BYTES) {
    throw new UserError("The site's blocks add up to more than the limit of 24 MB.");
  }
  // The compilers take half a second to load, which help and usage errors need not wait for.
  const { compileSite } = await import("./compile.ts");
  const { code, wasm, ...compiled } = await compileSite(site, options.dev ?? false);

  const out = await OutputFolder.open(outDir);
  const publicFiles = listPublicFiles(site.dir, compiled.stylesheet);
  const files = await addPublicFiles(out, publicFiles);
  for (const [name, { code }] of compiled.browser.files) {
    const asset = await addAsset(out, code);
    files[SCRIPTS_PATH + name] = { asset, type: contentTypeOf(name), immutable: true };
  }
  const info: BuildInfo = {
    name,
    id: contentHash(code, wasm, JSON.stringify(files)),
    builtAt: options.builtAt ?? Date.now(),
    decofile: await addAsset(out, decofile),
    schema: await addAsset(out, JSON.stringify(compiled.schema)),
    files,
    partials: SCRIPTS_PATH + compiled.browser.partials.name,
    browser: compiled.browser.scripts,
  };
  await out.write(WORKER_FILE, code);
  if (compiled.sourceMap) await out.write(`${WORKER_FILE}.map`, compiled.sourceMap);
  await out.write(WASM_FILE, wasm);
  await out.write(INFO_FILE, JSON.stringify(info));
  await out.write(WRANGLER_FILE, JSON.stringify(wranglerConfig(name), null, 2));
  await out.finish();
  return { ...compiled, dir: out.dir, info, publicFiles };
}

async function addPublicFiles(
  out: OutputFolder,
  publicFiles: Map<string, string>,
): Promise<BuildInfo["files"]> {
  const files: BuildInfo["files"] = {};
  for (const [urlPath, file] of publicFiles) {
    const bytes = await readBytes(file);
    if (bytes.length > MAX_CLOUDFLARE_ASSET_BYTES) {
      warn(`${file} is over 25 MiB, so Cloudflare will refuse a deploy.`);
    }
    files[urlPath] = { asset: await addAsset(out, bytes), type: contentTypeOf(file) };
  }
  return files;
}

async function addAsset(out: OutputFolder, content: string | Uint8Array): Promise<string> {
  const asset = contentHash(content);
  const name = `${ASSETS_FOLDER}/${asset}`;
  if (!out.has(name)) await out.write(name, content);
  return asset;
}
