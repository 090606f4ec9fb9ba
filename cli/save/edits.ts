// Changes several files of one folder: all of them, or none.

import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { statOf } from "../paths.ts";
import { messageOf, UserError } from "../user-error.ts";

export interface FileEdit {
  name: string;
  /** What the file held when the edit was planned. Undefined for a new file. */
  before?: Buffer;
  /** Undefined deletes the file. */
  after?: Buffer;
  /** That of a file that is deleted, or of one that comes back. */
  mode?: number;
}

/** Whether a name is in use, even by a link that leads nowhere. */
export function entryAt(path: string): fs.Stats | undefined {
  return fs.lstatSync(path, { throwIfNoEntry: false });
}

export function changedMeanwhile(path: string): UserError {
  return new UserError(`${path} was changed meanwhile.`);
}

/**
 * All that needs room on the disk is written first, under other names. After that come only
 * renames, so even a process that is killed leaves each file whole.
 */
export function applyEdits(dir: string, edits: FileEdit[]): void {
  if (edits.length === 0) return;
  const stem = join(dir, `.vitrine-${randomUUID()}`);
  // Deletions go first: where case does not count, a new file may be taking a deleted one's name.
  const steps = edits
    .toSorted((a, b) => Number(Boolean(a.after)) - Number(Boolean(b.after)))
    .map((edit, index) => ({
      ...edit,
      path: join(dir, edit.name),
      draft: `${stem}-${index}.new`,
      backup: `${stem}-${index}.old`,
    }));
  const done: typeof steps = [];
  const clear = (): void => {
    for (const { draft, backup } of steps) {
      for (const path of [draft, backup]) if (fs.existsSync(path)) fs.rmSync(path);
    }
  };
  let made: string | undefined;
  try {
    made = fs.mkdirSync(dir, { recursive: true });
    for (const { path, before, after, draft, backup, mode: former } of steps) {
      const mode = before ? statOf(path)?.mode : former;
      if (before) stage(backup, before, mode);
      if (after) stage(draft, after, mode);
    }
    for (const step of steps) {
      if (!isAsPlanned(step.path, step.before)) throw changedMeanwhile(step.path);
      if (step.after) fs.renameSync(step.draft, step.path);
      else fs.rmSync(step.path);
      done.push(step);
    }
  } catch (cause) {
    // If this fails too, the backups stay, and its error names one.
    for (const { path, before, backup } of done.reverse()) {
      if (before) fs.renameSync(backup, path);
      else fs.rmSync(path);
    }
    clear();
    // An empty .deco/blocks would hide the blocks of DECO_RELEASE.
    for (let own = dir; made && own.startsWith(made); own = dirname(own)) fs.rmdirSync(own);
    const fault =
      cause instanceof UserError ? cause.message : `Cannot write in ${dir}: ${messageOf(cause)}.`;
    throw new UserError(`${fault} No file was changed.`, { cause });
  }
  clear();
}

function stage(path: string, content: Buffer, mode: number | undefined): void {
  fs.writeFileSync(path, content, { flag: "wx", flush: true });
  if (mode !== undefined) fs.chmodSync(path, mode);
}

function isAsPlanned(path: string, before: Buffer | undefined): boolean {
  const entry = entryAt(path);
  return before ? Boolean(entry?.isFile()) && fs.readFileSync(path).equals(before) : !entry;
}
