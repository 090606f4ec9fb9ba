// The files that a Worker reads from its `ASSETS` binding, each named by its content.

import type { BuildInfo } from "../../worker/bundled-site.ts";
import { SCRIPTS_PATH } from "../../worker/markers.ts";
import type { BrowserBundle } from "../bundle/browser/index.ts";
import { settledStampOf } from "../file-stamp.ts";
import { contentHash } from "../hash.ts";
import type { OutputFolder } from "../output-folder.ts";
import { warn } from "../terminal.ts";
import { readBytes } from "../text-file.ts";
import { ASSETS_FOLDER } from "./layout.ts";
import { contentTypeOf } from "./public-files.ts";

const MAX_CLOUDFLARE_ASSET_BYTES = 25 * 1024 * 1024;

/** By path, so that `dev` reads only the files that changed. */
const knownFiles = new Map<string, { stamp: string | undefined; asset: string }>();

/** `publicFiles` has the file behind each URL path. */
export async function addServedFiles(
  out: OutputFolder,
  publicFiles: Map<string, string>,
  browser: BrowserBundle,
): Promise<Pick<BuildInfo, "files" | "partials" | "browser">> {
  const files: BuildInfo["files"] = {};
  for (const [urlPath, file] of publicFiles) {
    files[urlPath] = { asset: await addFile(out, file), type: contentTypeOf(file) };
  }
  for (const [name, { code }] of browser.files) {
    const asset = await addAsset(out, code);
    files[SCRIPTS_PATH + name] = { asset, type: contentTypeOf(name), immutable: true };
  }
  return { files, partials: SCRIPTS_PATH + browser.partials.name, browser: browser.scripts };
}

async function addFile(out: OutputFolder, file: string): Promise<string> {
  const stamp = settledStampOf(file);
  const known = knownFiles.get(file);
  if (stamp && known?.stamp === stamp && out.has(pathOf(known.asset))) return known.asset;
  const bytes = await readBytes(file);
  if (bytes.length > MAX_CLOUDFLARE_ASSET_BYTES) {
    warn(`${file} is over 25 MiB, so Cloudflare will refuse a deploy.`);
  }
  const asset = await addAsset(out, bytes);
  knownFiles.set(file, { stamp, asset });
  return asset;
}

export async function addAsset(out: OutputFolder, content: string | Uint8Array): Promise<string> {
  const asset = contentHash(content);
  if (!out.has(pathOf(asset))) await out.write(pathOf(asset), content);
  return asset;
}

function pathOf(asset: string): string {
  return `${ASSETS_FOLDER}/${asset}`;
}
