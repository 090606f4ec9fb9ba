import { readdirSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { parseArguments, type Values } from "../arguments.ts";
import { type Blocks, changesBetween, isUnreadable } from "../decofile/blocks.ts";
import { DecofileClient } from "../decofile/client.ts";
import { loadDecofile } from "../decofile/load.ts";
import { findOrigin } from "../decofile/origin.ts";
import { isFolder, portablePath } from "../paths.ts";
import { applyEdits } from "../save/edits.ts";
import type { Plan } from "../save/plan.ts";
import { findRemoteCode, REMOTE_CODE_ADVICE, REMOTE_CODE_FLAG } from "../save/remote-code.ts";
import { checkOwnBlocks, planSave } from "../save/site-blocks.ts";
import { findUncommitted } from "../save/uncommitted.ts";
import { RefusedError } from "../server-calls.ts";
import { parseServerUrl, URL_FLAG } from "../server-url.ts";
import { readSettings, type Settings } from "../settings.ts";
import { findSiteDir } from "../site.ts";
import { count, note, printable, step, warn } from "../terminal.ts";
import { UserError } from "../user-error.ts";

const USAGE = {
  command: "pull",
  synopsis: "--url URL [options]",
  description: `Writes a running server's blocks to the site's files, where they differ.
The token is DECO_RELEASE_RELOAD_TOKEN, else VITRINE_TOKEN, from the environment or the site's .env.
If a file that git could not bring back is in the way, nothing is written.`,
  flags: {
    ...URL_FLAG,
    revision: {
      value: "R",
      help: "Take the blocks as they were at an earlier revision: its number or id",
    },
    only: { value: "ID", multiple: true, help: "Take this block and no others. Repeatable" },
    prune: { help: "Also delete the site's blocks that the server lacks" },
    force: { help: "Overwrite and delete files even if they are not committed" },
    "dry-run": { help: "List the changes and write nothing" },
    ...REMOTE_CODE_FLAG,
    offline: { help: "Reach loopback only" },
  },
} as const;

type Options = Values<typeof USAGE.flags>;

const TOKENS = ["DECO_RELEASE_RELOAD_TOKEN", "VITRINE_TOKEN"];

export async function runPull(args: string[]): Promise<void> {
  const parsed = parseArguments(args, USAGE);
  if (!parsed) return;
  const { values } = parsed;
  const url = parseServerUrl(values.url, values.offline ?? false);
  const dir = isEmptyFolder(parsed.site) ? realpathSync(parsed.site) : findSiteDir(parsed.site);
  const settings = await readSettings(dir);
  checkOwnBlocks(dir, findOrigin(dir, settings.DECO_RELEASE), "pull");

  const remote = await step(`Reading ${url}`, () => readRemote(url, settings, values.revision));
  if (remote.size === 0) throw new UserError(`${url} has no blocks to pull.`);
  const local = await loadDecofile({ kind: "site" }, { dir, offline: true });
  for (const warning of local.warnings) warn(warning);

  const changes = chooseChanges(local.blocks, remote, values);
  const plan = await planSave(dir, local, changes);
  for (const [id, reason] of plan.refused) {
    warn(printable(`"${id}" is left out: ${reason}.`));
    changes.delete(id);
  }
  for (const [id, json] of changes) {
    const verb = json === "null" ? "delete" : local.blocks.has(id) ? "change" : "add   ";
    console.log(`${verb} ${printable(id)}`);
  }
  const objections = [
    values["allow-remote-code"] ? [] : objectToCode(local.blocks, changes),
    // To fill an empty folder destroys nothing, whatever git remembers of it.
    values.force || local.blocks.size === 0 ? [] : await objectToLosses(dir, plan),
  ].flat();

  if (changes.size === 0) console.log("Nothing to pull.");
  else if (values["dry-run"]) {
    for (const objection of objections) warn(objection);
    const once = objections.length > 0 ? ", once nothing is in the way" : "";
    console.log(`Would pull ${count(changes.size, "block")}${once}.`);
  } else {
    if (objections.length > 0) throw new UserError(`Nothing was written. ${objections.join("\n")}`);
    applyEdits(plan.dir, plan.edits);
    console.log(`Pulled ${count(changes.size, "block")}.`);
  }
  if (plan.refused.size > 0) throw new UserError("Some blocks cannot be written to a file.");
}

/** Hidden files, such as `.git` and `.env`, do not count. */
function isEmptyFolder(path: string): boolean {
  return isFolder(path) && readdirSync(path).every((name) => name.startsWith("."));
}

async function readRemote(url: string, settings: Settings, revision?: string): Promise<Blocks> {
  const name = TOKENS.find((each) => settings[each]?.trim());
  const client = new DecofileClient(url, name && settings[name]?.trim());
  try {
    if (!revision) return (await client.read()).blocks;
    // The library calls a revision by its number.
    const kept = /^\d+$/.test(revision) ? await client.listRevisions() : [];
    const numbered = kept.find(({ sequence }) => String(sequence) === revision);
    return await client.readRevision(numbered?.revision ?? revision);
  } catch (error) {
    if (!(error instanceof RefusedError && [401, 403].includes(error.status))) throw error;
    const advice = name ? `Check ${name}.` : `Set ${TOKENS.join(" or ")} to the server's token.`;
    throw new UserError(`${error.message}\n${advice}`);
  }
}

/** A block that is only in the files may be new work, and a placeholder replaces nothing. */
function chooseChanges(local: Blocks, remote: Blocks, { only, prune }: Options): Blocks {
  const unknown = only?.find((id) => !remote.has(id) && !local.has(id));
  if (unknown) throw new UserError(`Neither the server nor the site has a block "${unknown}".`);
  const changes: Blocks = new Map();
  let kept = 0;
  for (const [id, json] of changesBetween(local, remote)) {
    if (only && !only.includes(id)) continue;
    if (isUnreadable(json)) {
      warn(printable(`"${id}" is left out: the server was given a file that it could not read.`));
    } else if (json === "null" && !prune) kept++;
    else if (json === "null" && isUnreadable(local.get(id) ?? "")) {
      warn(printable(`"${id}" is not pruned: its file cannot be read, so no push has sent it.`));
    } else changes.set(id, json);
  }
  if (kept > 0) note(`Keeping ${count(kept, "block")} that only the site has. See --prune.`);
  return changes;
}

function objectToCode(local: Blocks, changes: Blocks): string[] {
  const heading = "These blocks would add code to the site:";
  return objection(heading, [...findRemoteCode(local, changes)], REMOTE_CODE_ADVICE);
}

async function objectToLosses(siteDir: string, plan: Plan): Promise<string[]> {
  const files = [...(await findUncommitted(plan))].map(([name, reason]): [string, string] => [
    portablePath(siteDir, join(plan.dir, name)),
    reason,
  ]);
  const advice = "Commit them first, or pass --force to lose what they hold.";
  return objection("These files are in the way:", files, advice);
}

function objection(heading: string, reasons: [string, string][], advice: string): string[] {
  const lines = reasons.map(([what, why]) => printable(`  ${what}: ${why}`));
  return lines.length > 0 ? [[heading, ...lines, advice].join("\n")] : [];
}
