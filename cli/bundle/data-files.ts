// A Worker has no disk, so the files that `Deno.readTextFile` can read travel in the bundle.

import { isUtf8 } from "node:buffer";
import { stat } from "node:fs/promises";
import { join } from "node:path";
import { readBytes } from "../text-file.ts";
import { messageOf } from "../user-error.ts";
import type { SiteModule } from "./module-graph.ts";

const MAX_TOTAL_MB = 4;
const READS_FILES = /\bDeno\.(read(Text)?File|readDir|stat)/;
/** What apps read from a site: tables of redirects. */
const TABLES = /\.(csv|tsv)$/i;
const TEXT = /\.(csv|tsv|txt|json|md|mdx|ya?ml|toml|xml|svg|html|css|graphql|gql)$/i;
const TOOLING = /^(deno|import_map|package|package-lock|bw_stats)\.json$/;

/** A file's content, or why the bundle lacks it. */
export type DataFile = { file: string; bytes: Buffer } | { file: string; fault: string };

/** Nothing is taken from a site whose code reads no files. */
export async function collectDataFiles(
  dir: string,
  files: string[],
  modules: SiteModule[],
): Promise<DataFile[]> {
  const readers = modules.filter(({ compiled }) => READS_FILES.test(compiled?.code ?? ""));
  if (readers.length === 0) return [];
  const wanted = readers.some(({ origin }) => origin.kind === "site") ? TEXT : TABLES;
  const sized = await Promise.all(
    files
      .filter((file) => wanted.test(file) && !TOOLING.test(file))
      .map(async (file) => ({ file, size: (await stat(join(dir, file))).size })),
  );
  const rank = (file: string): number => (TABLES.test(file) ? 0 : 1);
  sized.sort((a, b) => rank(a.file) - rank(b.file) || a.size - b.size);

  const collected: DataFile[] = [];
  let room = MAX_TOTAL_MB * 1024 * 1024;
  for (const { file, size } of sized) {
    if (size > room) {
      collected.push({ file, fault: `${file}: the site's data files exceed ${MAX_TOTAL_MB} MB` });
      continue;
    }
    room -= size;
    collected.push(
      await readBytes(join(dir, file), file).then(
        (bytes) => ({ file, bytes }),
        (error) => ({ file, fault: messageOf(error) }),
      ),
    );
  }
  return collected;
}

/** The file's entry in the table that worker/site/data-files.ts takes. */
export function dataFileCode(data: DataFile): string {
  const quote = JSON.stringify;
  if ("fault" in data)
    return `${quote(data.file)}: () => { throw new Error(${quote(data.fault)}) }`;
  const { file, bytes } = data;
  const content = isUtf8(bytes) ? bytes.toString() : { base64: bytes.toString("base64") };
  return `${quote(file)}: () => (${quote(content)})`;
}
