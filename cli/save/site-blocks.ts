// The files that hold a site's own blocks, for the commands that write to them.

import { join } from "node:path";
import type { Blocks, Decofile } from "../decofile/blocks.ts";
import { findInSite } from "../decofile/load.ts";
import { BLOCKS_FOLDER, type Origin } from "../decofile/origin.ts";
import { isFile } from "../paths.ts";
import { UserError } from "../user-error.ts";
import { planDecofile } from "./decofile-plan.ts";
import { planFolder } from "./folder-plan.ts";
import type { DeletedFiles, Plan } from "./plan.ts";

/** What `DECO_RELEASE` names is someone else's to write, and new files in the site would hide it. */
export function checkOwnBlocks(siteDir: string, origin: Origin, writer: string): void {
  if (origin.kind === "site") return;
  if (origin.kind === "release" && origin.path === findInSite(siteDir)) return;
  throw new UserError(
    `This site's blocks come from DECO_RELEASE, and ${writer} writes only to the site's own ` +
      "files. To use those, set DECO_RELEASE to nothing.",
  );
}

/** `held` is what the site's files were found to hold. A change of `null` deletes its block. */
export async function planSave(
  siteDir: string,
  held: Decofile,
  changes: Blocks,
  deleted?: DeletedFiles,
): Promise<Plan> {
  const path = findInSite(siteDir);
  if (path && isFile(path)) return planDecofile(path, held, changes);
  return planFolder(join(siteDir, BLOCKS_FOLDER), held, changes, deleted);
}
