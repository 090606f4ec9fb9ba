import { lstatSync } from "node:fs";
import { mkdir, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { codeOf, messageOf, UserError } from "../user-error.ts";

/** Texts by their path from a folder, with forward slashes. */
export type Files = Record<string, string>;

/** Writes all the files or none, and never over one that exists. */
export async function createFiles(dir: string, files: Files): Promise<void> {
  const taken = Object.keys(files).find((path) => exists(join(dir, path)));
  if (taken) throw new UserError(`${join(dir, taken)} exists already. Nothing was written.`);

  const created: string[] = [];
  try {
    for (const [path, text] of Object.entries(files)) {
      const file = join(dir, path);
      const folder = await mkdir(dirname(file), { recursive: true });
      if (folder) created.push(folder);
      await writeFile(file, text, { flag: "wx" });
      created.push(file);
    }
  } catch (cause) {
    for (const path of created.reverse()) await rm(path, { recursive: true, force: true });
    throw new UserError(`${messageOf(cause)}. Nothing was written.`, { cause });
  }
}

/** A link that leads nowhere exists too. */
export function exists(path: string): boolean {
  try {
    return !!lstatSync(path);
  } catch (error) {
    if (["ENOENT", "ENOTDIR"].includes(codeOf(error) ?? "")) return false;
    throw error;
  }
}
