// Asks git which edits would destroy something that it cannot bring back.

import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { blockIdOf, isBlockFileName } from "../decofile/blocks-folder.ts";
import { isFolder } from "../paths.ts";
import { codeOf, messageOf } from "../user-error.ts";
import type { Plan } from "./plan.ts";

interface Tracking {
  /** The tag that `git ls-files -v` gives each tracked file. */
  tags: Map<string, string>;
  /** The files that differ from the last commit, the deleted ones included. */
  changed: Set<string>;
}

/** The names of those files, each with the reason. What git cannot vouch for counts as well. */
export async function findUncommitted({ dir, edits }: Plan): Promise<Map<string, string>> {
  const found = new Map<string, string>();
  if (edits.length === 0 || !isFolder(dir)) return found;
  const tracking = await readTracking(dir).catch(describeFault);
  if (typeof tracking === "string") {
    return new Map(edits.filter(({ before }) => before).map(({ name }) => [name, tracking]));
  }
  const changedIds = new Set([...tracking.changed].filter(isBlockFileName).map(blockIdOf));
  for (const { name, before } of edits) {
    const isDeleted = !before && changedIds.has(blockIdOf(name));
    const reason = before ? riskTo(name, tracking) : isDeleted && "its deletion is not committed";
    if (reason) found.set(name, reason);
  }
  return found;
}

function riskTo(name: string, { tags, changed }: Tracking): string | undefined {
  if (!tags.has(name)) return "git does not track it";
  if (tags.get(name) === "M") return "it has a conflict that is not resolved";
  if (changed.has(name)) return "it has changes that are not committed";
  return tags.get(name) === "H" ? undefined : "git is told to overlook its changes";
}

async function readTracking(dir: string): Promise<Tracking> {
  const env: NodeJS.ProcessEnv = { ...process.env, LC_ALL: "C" };
  // A hook in a linked worktree gets GIT_DIR alone, and git would then take `dir` for the root.
  if (!env.GIT_WORK_TREE) delete env.GIT_DIR;
  const git = async (...args: string[]): Promise<string[]> => {
    const { stdout } = await promisify(execFile)("git", args, {
      cwd: dir,
      env,
      maxBuffer: Number.POSITIVE_INFINITY,
    });
    return stdout.split("\0").filter(Boolean);
  };
  // Both give paths from `dir`, wherever in its repository that is.
  const listed = await git("ls-files", "-v", "-z");
  const diff = ["diff", "--name-only", "--relative", "--no-renames", "-z", "HEAD", "--"];
  const changed = await git("-c", "diff.autoRefreshIndex=true", ...diff);
  return {
    tags: new Map(listed.map((line) => [line.slice(2), line.charAt(0)])),
    changed: new Set(changed),
  };
}

function describeFault(error: unknown): string {
  if (codeOf(error) === "ENOENT") return "git is not installed, so it may be the only copy";
  const said = (error as { stderr?: string }).stderr || messageOf(error);
  if (said.includes("not a git repository")) return "it is in no git repository";
  if (said.includes("bad revision 'HEAD'")) return "its repository has no commit yet";
  return `git cannot tell whether it is committed (${said.trim().split("\n")[0]})`;
}
