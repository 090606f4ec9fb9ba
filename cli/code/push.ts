// `vitrine push --code`.

import { columns, type Flags, type Values } from "../arguments.ts";
import { buildSite } from "../build/index.ts";
import { openProject } from "../project.ts";
import { temporaryFolder } from "../runtime/janitor.ts";
import { RefusedError } from "../server-calls.ts";
import { readSettings } from "../settings.ts";
import { findSiteDir, type SITE_FLAGS } from "../site.ts";
import { step } from "../terminal.ts";
import { messageOf, UserError } from "../user-error.ts";
import { CodeClient, type Listing, type Receipt } from "./client.ts";
import { type Parcel, packBuild } from "./parcel.ts";

export const CODE_FLAGS = {
  list: { help: "With --code: list the server's builds" },
  rollback: { value: "ID", help: 'With --code: run a listed build again, or the "deployed" one' },
} as const satisfies Flags;

type Options = Values<typeof CODE_FLAGS & typeof SITE_FLAGS> & {
  force?: boolean;
  "dry-run"?: boolean;
};

const ADVICE: Record<number, string> = {
  401: "Check VITRINE_CODE_TOKEN.",
  409: "The running build stays. To run this one anyway, pass --force.",
  422: "The running build stays.",
};

export async function pushCode(path: string, url: string, options: Options): Promise<void> {
  if (options.rollback && (options.list || options["dry-run"])) {
    throw new UserError(`--rollback cannot go with ${options.list ? "--list" : "--dry-run"}.`);
  }
  const token = (await readSettings(findSiteDir(path))).VITRINE_CODE_TOKEN?.trim();
  if (!token) throw new UserError("Set VITRINE_CODE_TOKEN to the server's code token.");
  const client = new CodeClient(url, token);
  try {
    await client.checkSupport();
    // Before the build, so that a wrong token is reported at once.
    const listing = await client.list();
    if (options.list) console.log(describeListing(listing));
    else if (options.rollback) report(await trial(client.rollBack(options.rollback, options)));
    else await send(client, await build(path, options), options);
  } catch (error) {
    const advice = error instanceof RefusedError && ADVICE[error.status];
    throw advice ? new UserError(`${error.message}\n${advice}`) : error;
  }
}

async function build(path: string, options: Options): Promise<Parcel> {
  const { site, name, decofile } = await openProject(path, options);
  const out = temporaryFolder();
  try {
    const { dir } = await buildSite({ site, name, blocks: decofile.blocks, outDir: out.dir });
    return await packBuild(dir);
  } finally {
    out.remove();
  }
}

async function send(client: CodeClient, parcel: Parcel, options: Options): Promise<void> {
  if (options["dry-run"]) {
    return console.log(`Would upload ${size(await client.upload(parcel, { dryRun: true }))}.`);
  }
  await step("Uploading", () => client.upload(parcel));
  report(await step("Trying the build", () => trial(client.run(parcel, options))));
}

/** Under `serve`, a build that stalls takes the server with it, and with that the answer. */
function trial(answer: Promise<Receipt>): Promise<Receipt> {
  return answer.catch((error: unknown) => {
    if (error instanceof RefusedError) throw error;
    throw new UserError(`${messageOf(error)}
The trial gave no answer. If this build stalled the server, its log names the module.
To see which build runs: --code --list`);
  });
}

function report({ running, previous }: Receipt): void {
  if (running === previous) console.log(`Build ${running} is running already.`);
  else console.log(`Build ${running} is running. To undo: --code --rollback ${previous}`);
}

function describeListing({ running, builds }: Listing): string {
  const rows = builds.map(({ id, time, bytes }): [string, string] => [
    id,
    `${new Date(time).toISOString()}  ${size(bytes)}`,
  ]);
  rows.push(["deployed", "The build that was deployed or served"]);
  return columns(rows.map(([id, text]) => [id, id === running ? `${text}  (running)` : text]));
}

function size(bytes: number): string {
  return bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} KB` : `${(bytes / 1e6).toFixed(1)} MB`;
}
