import { parseArguments } from "../arguments.ts";
import { CODE_FLAGS, pushCode } from "../code/push.ts";
import { type Blocks, changesBetween, isUnreadable } from "../decofile/blocks.ts";
import { DecofileClient, describeWarning } from "../decofile/client.ts";
import { loadDecofile } from "../decofile/load.ts";
import { findOrigin } from "../decofile/origin.ts";
import { RefusedError } from "../server-calls.ts";
import { parseServerUrl, URL_FLAG } from "../server-url.ts";
import { readSettings } from "../settings.ts";
import { findSiteDir, SITE_FLAGS } from "../site.ts";
import { count, note, printable, step, warn } from "../terminal.ts";
import { UserError } from "../user-error.ts";

const USAGE = {
  command: "push",
  synopsis: "--url URL [options]",
  description: `Publishes the site's blocks that differ from those of a running server, as one revision.
The write token is DECO_RELEASE_RELOAD_TOKEN, from the environment or the site's .env.
With --code, builds the site and makes it the server's running code, and sends no blocks.
That takes VITRINE_CODE_TOKEN, and a server that was started or deployed with --live-code.`,
  flags: {
    ...URL_FLAG,
    prune: { help: "Also delete the server's blocks that the site lacks" },
    force: { help: "Delete blocks that others refer to, or run code that breaks an app or /" },
    "dry-run": { help: "List the changes and send nothing" },
    code: { help: "Push the site's code in place of its blocks" },
    ...CODE_FLAGS,
    ...SITE_FLAGS,
    offline: { help: "Reach loopback only" },
  },
} as const;

const ADVICE: Record<number, string> = {
  401: "Check DECO_RELEASE_RELOAD_TOKEN.",
  403: "Check DECO_RELEASE_RELOAD_TOKEN.",
  409: "Nothing was published. To delete them anyway, pass --force.",
  412: "Someone else published meanwhile. Nothing was published; push again.",
};

export async function runPush(args: string[]): Promise<void> {
  const parsed = parseArguments(args, USAGE);
  if (!parsed) return;
  const { values } = parsed;
  const offline = values.offline ?? false;
  const url = parseServerUrl(values.url, offline);
  if (values.code && values.prune)
    throw new UserError("--prune is for blocks, and --code sends none.");
  if (values.code) return pushCode(parsed.site, url, values);
  const stray = (["list", "rollback", "map", "engine"] as const).find((flag) => values[flag]);
  if (stray) throw new UserError(`--${stray} needs --code.`);
  const dir = findSiteDir(parsed.site);
  const settings = await readSettings(dir);
  const token = settings.DECO_RELEASE_RELOAD_TOKEN?.trim();
  if (!token) throw new UserError("Set DECO_RELEASE_RELOAD_TOKEN to the server's write token.");

  const local = await loadDecofile(findOrigin(dir, settings.DECO_RELEASE), { dir, offline });
  for (const warning of local.warnings) warn(warning);
  if (local.blocks.size === 0) throw new UserError(`${dir} has no blocks to push.`);

  const client = new DecofileClient(url, token);
  const remote = await step(`Reading ${url}`, () => client.read()).catch(advise);
  const changes = chooseChanges(remote.blocks, local.blocks, values.prune ?? false);
  for (const [id, json] of changes) {
    const verb = json === "null" ? "delete" : remote.blocks.has(id) ? "change" : "add   ";
    console.log(`${verb} ${printable(id)}`);
  }
  if (changes.size === 0) console.log("Nothing to push.");
  else if (values["dry-run"]) console.log(`Would push ${count(changes.size, "block")}.`);
  else {
    const options = { force: values.force, ifMatch: remote.etag };
    const receipt = await step("Publishing", () => client.publish(changes, options)).catch(advise);
    for (const warning of receipt.warnings ?? []) warn(printable(describeWarning(warning)));
    console.log(`Pushed ${count(changes.size, "block")} as revision ${receipt.revision}.`);
  }
  if ([...local.blocks.values()].some(isUnreadable)) {
    throw new UserError("Some block files cannot be read, and were not pushed.");
  }
}

/** A block that is only on the server may be an editor's work, and a broken file replaces nothing. */
function chooseChanges(remote: Blocks, local: Blocks, prune: boolean): Blocks {
  const changes = [...changesBetween(remote, local)].filter(([, json]) => !isUnreadable(json));
  const kept = prune ? 0 : changes.filter(([, json]) => json === "null").length;
  if (kept > 0) note(`Keeping ${count(kept, "block")} that only the server has. See --prune.`);
  return new Map(changes.filter(([, json]) => prune || json !== "null"));
}

function advise(error: unknown): never {
  const advice = error instanceof RefusedError && ADVICE[error.status];
  throw advice ? new UserError(`${error.message}\n${advice}`) : error;
}
