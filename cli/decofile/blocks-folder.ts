import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { percentDecode } from "../network.ts";
import { isFolder } from "../paths.ts";
import { decodeText, readBytes } from "../text-file.ts";
import { UserError } from "../user-error.ts";
import { compactJson, type Decofile, emptyDecofile, unreadableBlock } from "./blocks.ts";

/** The resource forks of macOS, and the locks of Emacs, LibreOffice and Office. */
const STRAY_NAME = /^(\._|\.#|\.~|~\$)/;

/** Reads one block per JSON file. Messages call the folder `label`. */
export async function readBlocksFolder(dir: string, label: string): Promise<Decofile> {
  const decofile = emptyDecofile();
  const { blocks, files, warnings } = decofile;
  for (const { id, name } of await listBlockFiles(dir)) {
    const file = `${label}/${name}`;
    const json = await readBlock(join(dir, name), file, warnings);
    if (json === "null") continue;
    if (!blocks.has(id)) {
      blocks.set(id, json);
      files.set(id, file);
    } else if (blocks.get(id) !== json) {
      warnings.push(
        `${file}: ${files.get(id)} also holds the block "${id}", and is the one used. ` +
          "Delete one of the two.",
      );
    }
  }
  return decofile;
}

/** Sorted by id. Of two files for one id, the one that deco's admin would write comes first. */
export async function listBlockFiles(dir: string): Promise<{ id: string; name: string }[]> {
  const entries = (await readdir(dir))
    .filter((name) => isBlockFileName(name) && !isFolder(join(dir, name)))
    .map((name) => {
      const id = blockIdOf(name);
      return { id, name, rank: name === `${encodeURIComponent(id)}.json` ? 0 : 1 };
    });
  return entries.sort((a, b) => compare(a.id, b.id) || a.rank - b.rank || compare(a.name, b.name));
}

export function isBlockFileName(name: string): boolean {
  return /\.json$/i.test(name) && !STRAY_NAME.test(name);
}

function compare(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}

/** Percent-decodes once. A `%` that starts no valid escape stands for itself. */
export function blockIdOf(fileName: string): string {
  // macOS decomposes accents in file names. Escapes are safe from that, so they are kept exact.
  const stem = fileName.slice(0, -".json".length).normalize("NFC");
  return stem.replace(/(%[0-9a-f]{2})+/gi, percentDecode);
}

async function readBlock(path: string, file: string, warnings: string[]): Promise<string> {
  return readBytes(path, file).then(
    (bytes) => parseBlockFile(bytes, file, warnings),
    (error: unknown) => placeholderFor(error, warnings),
  );
}

/** A file that cannot be read gives a placeholder, and a warning. */
export function parseBlockFile(bytes: Uint8Array, file: string, warnings: string[] = []): string {
  try {
    return compactJson(decodeText(bytes, file), file);
  } catch (error) {
    return placeholderFor(error, warnings);
  }
}

function placeholderFor(error: unknown, warnings: string[]): string {
  if (!(error instanceof UserError)) throw error;
  warnings.push(error.message);
  return unreadableBlock(error.message);
}
