// A build folder in the form in which it is pushed. docs/live-code.md describes the manifest.

import { join } from "node:path";
import type { BuildInfo } from "../../worker/bundled-site.ts";
import {
  ASSETS_FOLDER,
  COMPATIBILITY_DATE,
  COMPATIBILITY_FLAGS,
  INFO_FILE,
  WASM_FILE,
  WORKER_FILE,
} from "../build/layout.ts";
import { contentHash } from "../hash.ts";
import { readBytes, readText } from "../text-file.ts";

/** What one row of the Store takes. */
const PART_BYTES = 1024 * 1024;

/** Files are named by the hash of their content. */
export interface Manifest {
  worker: string;
  engine: string;
  info: string;
  compatibility: { date: string; flags: string[] };
  /** The hashes of each file's parts. */
  files: Record<string, string[]>;
  /** The public files that are named by their content, by URL path. They outlive a swap. */
  scripts: Record<string, { asset: string; type: string }>;
}

export interface Parcel {
  manifest: Manifest;
  parts: Map<string, Uint8Array<ArrayBuffer>>;
}

export async function packBuild(dir: string): Promise<Parcel> {
  const files: Manifest["files"] = {};
  const parts: Parcel["parts"] = new Map();
  const add = (bytes: Uint8Array): string => {
    const hashes: string[] = [];
    // An empty file has one empty part.
    for (let start = 0; start === 0 || start < bytes.length; start += PART_BYTES) {
      const part = bytes.subarray(start, start + PART_BYTES) as Uint8Array<ArrayBuffer>;
      const hash = contentHash(part);
      parts.set(hash, part);
      hashes.push(hash);
    }
    const name = contentHash(bytes);
    files[name] = hashes;
    return name;
  };

  // The server puts its own in place of these three, so the same code makes the same build.
  const { name, builtAt, decofile, ...info }: BuildInfo = JSON.parse(
    await readText(join(dir, INFO_FILE)),
  );
  const assets = new Set([info.schema, ...Object.values(info.files).map(({ asset }) => asset)]);
  for (const asset of assets) add(await readBytes(join(dir, ASSETS_FOLDER, asset)));
  const scripts = Object.entries(info.files).filter(([, file]) => file.immutable);
  const manifest: Manifest = {
    worker: add(await readBytes(join(dir, WORKER_FILE))),
    engine: add(await readBytes(join(dir, WASM_FILE))),
    info: add(Buffer.from(JSON.stringify(info))),
    compatibility: { date: COMPATIBILITY_DATE, flags: COMPATIBILITY_FLAGS },
    files,
    scripts: Object.fromEntries(scripts.map(([path, { asset, type }]) => [path, { asset, type }])),
  };
  return { manifest, parts };
}
