import { join } from "node:path";
import { fetchFault, isLoopback, printableUrl } from "../network.ts";
import { isFile, isFolder, isInside, portablePath } from "../paths.ts";
import { readBytes } from "../text-file.ts";
import { UserError } from "../user-error.ts";
import { type Decofile, emptyDecofile } from "./blocks.ts";
import { readBlocksFolder } from "./blocks-folder.ts";
import { decodeDecofile } from "./envelope.ts";
import { BLOCKS_FOLDER, type Origin, RELEASE_FILES, SITE_FILES } from "./origin.ts";

const DOWNLOAD_TIMEOUT_MS = 30_000;

export async function loadDecofile(
  origin: Origin,
  site: { dir: string; offline: boolean },
): Promise<Decofile> {
  if (origin.kind === "url") return download(origin.url, site.offline);
  const path = origin.kind === "site" ? findInSite(site.dir) : findInRelease(origin.path);
  if (!path) return emptyDecofile();
  const label = isInside(site.dir, path) ? portablePath(site.dir, path) : path;
  if (isFolder(path)) return readBlocksFolder(path, label);
  return decodeDecofile(await readBytes(path, label), label);
}

/** The folder or the file that holds the site's own blocks, if it has any. */
export function findInSite(dir: string): string | undefined {
  const folder = join(dir, BLOCKS_FOLDER);
  return isFolder(folder) ? folder : SITE_FILES.map((name) => join(dir, name)).find(isFile);
}

function findInRelease(path: string): string {
  if (isFile(path)) return path;
  if (!isFolder(path)) throw new UserError(`DECO_RELEASE names ${path}, which does not exist.`);
  const found = RELEASE_FILES.map((name) => join(path, name)).find(isFile) ?? findInSite(path);
  // Read as a folder of blocks, a mount that is half written would publish an empty site.
  if (!found && isFile(join(path, "timestamp.txt"))) {
    throw new UserError(`${path} has a timestamp.txt, but no decofile.json or decofile.bin.`);
  }
  return found ?? path;
}

async function download(url: URL, offline: boolean): Promise<Decofile> {
  const name = printableUrl(url);
  if (offline && !isLoopback(url)) {
    throw new UserError(`DECO_RELEASE names ${name}, which --offline does not download.`);
  }
  if (url.username || url.password) {
    throw new UserError(`DECO_RELEASE must not hold a user name or password (${name}).`);
  }
  const attempt = async (): Promise<Uint8Array> => {
    const response = await fetch(url, {
      signal: AbortSignal.timeout(DOWNLOAD_TIMEOUT_MS),
      redirect: offline ? "error" : "follow",
    });
    if (!response.ok) throw new Error(`HTTP ${response.status}`);
    return new Uint8Array(await response.arrayBuffer());
  };
  const bytes = await attempt()
    .catch(attempt)
    .catch((error: unknown) => {
      throw new UserError(`Cannot download the decofile from ${name}: ${fetchFault(error)}`);
    });
  return decodeDecofile(bytes, name);
}
