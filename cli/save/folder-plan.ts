// Plans changes to a folder with one file for each block.

import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { basename, join } from "node:path";
import { type Blocks, type Decofile, isUnreadable } from "../decofile/blocks.ts";
import { listBlockFiles, parseBlockFile } from "../decofile/blocks-folder.ts";
import { decodeText, encodeLike } from "../text-file.ts";
import { changedMeanwhile, entryAt, type FileEdit } from "./edits.ts";
import { fileNameFor, nameKey } from "./file-names.ts";
import { layOut } from "./json-layout.ts";
import type { DeletedFiles, Plan } from "./plan.ts";

/** The arguments are those of `planSave`. */
export async function planFolder(
  folder: string,
  held: Decofile,
  changes: Blocks,
  deleted?: DeletedFiles,
): Promise<Plan> {
  const exists = existsSync(folder);
  const dir = exists ? realpathSync(folder) : folder;
  const plan: Plan = { dir, edits: [], refused: new Map() };
  const namesById = new Map<string, string[]>();
  for (const { id, name } of exists ? await listBlockFiles(dir) : []) {
    namesById.set(id, [...(namesById.get(id) ?? []), name]);
  }

  for (const [id, json] of changes) {
    const all = namesById.get(id) ?? [];
    const used = basename(held.files.get(id) ?? all[0] ?? "");
    if (held.blocks.has(id) && !all.includes(used)) throw changedMeanwhile(join(dir, used));
    // A second file for a deleted block would bring it back.
    const names = json === "null" ? all : all.filter((name) => name === used);
    const link = names.find((name) => !entryAt(join(dir, name))?.isFile());
    if (link) {
      plan.refused.set(id, `${link} is a link or a device, and may lead out of the folder`);
      continue;
    }
    for (const name of names) {
      const expected = name === used ? (held.blocks.get(id) ?? "null") : undefined;
      plan.edits.push(editOf(dir, name, json, expected));
    }
  }

  const freed = new Set(plan.edits.filter(({ after }) => !after).map(({ name }) => name));
  const kept = (exists ? readdirSync(dir) : []).filter((name) => !freed.has(name));
  const taken = new Set(kept.map(nameKey));
  for (const [id, json] of changes) {
    if (json === "null" || namesById.has(id)) continue;
    const former = deleted?.get(id);
    const name = former && !taken.has(nameKey(former.name)) ? former.name : fileNameFor(id, taken);
    if (name === undefined) plan.refused.set(id, "its id is too long for a file name");
    else {
      taken.add(nameKey(name));
      plan.edits.push({ name, after: contentOf(json, former?.before), mode: former?.mode });
    }
  }
  return plan;
}

/** `expected` is the block that the file should still hold, if it is the one in use. */
function editOf(dir: string, name: string, json: string, expected?: string): FileEdit {
  const path = join(dir, name);
  const before = readFileSync(path);
  const found = parseBlockFile(before, name);
  const isAsExpected =
    !expected || (isUnreadable(found) ? isUnreadable(expected) : found === expected);
  if (!isAsExpected) throw changedMeanwhile(path);
  if (json === "null") return { name, before, mode: entryAt(path)?.mode };
  return { name, before, after: contentOf(json, before) };
}

/** In the manner of `model`, if that can be read. */
function contentOf(json: string, model: Buffer | undefined): Buffer {
  if (!model || isUnreadable(parseBlockFile(model, "JSON"))) return Buffer.from(layOut(json));
  return encodeLike(model, layOut(json, decodeText(model, "JSON")));
}
