import { parseArguments, parsePort } from "../arguments.ts";
import { buildSite } from "../build/index.ts";
import { DecofileClient } from "../decofile/client.ts";
import { ReleaseFollower } from "../decofile/release-follower.ts";
import { openProject } from "../project.ts";
import { passThrough } from "../runtime/logs.ts";
import { checkPort, LOOPBACK } from "../runtime/port.ts";
import { ReplacedWarnings } from "../runtime/replaced.ts";
import { runUntilStopped, stopRequested } from "../runtime/signals.ts";
import { randomToken, startSiteServer } from "../runtime/site-server.ts";
import { StateFolder } from "../runtime/state-folder.ts";
import { SITE_FLAGS } from "../site.ts";
import { warn } from "../terminal.ts";

const DRAIN_MS = 5000;

const USAGE = {
  command: "serve",
  description: `Runs the production build on plain workerd, with production access rules.
A file or folder that DECO_RELEASE names is published again whenever it changes.
Settings come from the environment and from the site's .env.`,
  flags: {
    port: { value: "N", help: "Port to listen on; 0 takes a free one. Default: PORT, else 8000" },
    host: { value: "ADDRESS", help: "Address to listen on; 0.0.0.0 is all. Default: 127.0.0.1" },
    state: { value: "DIR", help: "Keep published revisions in DIR. Default: a temporary folder" },
    "live-code": { help: 'Accept the builds that "vitrine push --code" sends' },
    ...SITE_FLAGS,
  },
} as const;

export async function runServe(args: string[]): Promise<void> {
  const parsed = parseArguments(args, USAGE);
  if (!parsed) return;
  const { values } = parsed;
  const { site, name, settings, origin, decofile } = await openProject(parsed.site, values);
  const host = values.host?.replace(/^\[(.*)\]$/, "$1") ?? LOOPBACK;
  const port = values.port ? parsePort(values.port) : parsePort(settings.PORT || "8000", "PORT");
  await checkPort(host, port);
  if (!values.state) warn("Publishes are lost when this server stops. --state DIR keeps them.");
  const liveCode = values["live-code"] ?? false;
  if (liveCode && !settings.VITRINE_CODE_TOKEN?.trim()) {
    warn("No code can be pushed until VITRINE_CODE_TOKEN is set.");
  }
  const state = await StateFolder.open(values.state);

  const release = origin.kind === "release" ? origin.path : undefined;
  if (!release) await state.forgetFollowed();
  const build = await buildSite({
    site,
    name,
    blocks: decofile.blocks,
    outDir: state.nextBuildDir(),
    builtAt: release ? await mountBuildTime(state) : undefined,
  });
  const cliToken = release && randomToken();
  const replaced = new ReplacedWarnings(site.dir);
  const workerd = await startSiteServer({
    buildDir: build.dir,
    stateDir: state.dir,
    settings,
    host,
    port,
    offline: site.offline,
    dev: false,
    cliToken,
    liveCode,
    log(line, stream) {
      passThrough(line, stream);
      replaced.take(line);
    },
  });
  replaced.printFor(workerd.url);

  const stop = stopRequested();
  const stopping = new AbortController();
  try {
    if (release && cliToken) {
      const client = new DecofileClient(workerd.url, cliToken);
      const follower = new ReleaseFollower(release, site.dir, client, state);
      await follower.sync();
      void follower.follow(stopping.signal);
    }
    console.log(`Serving ${name} at ${workerd.url}`);
    await runUntilStopped(stop, workerd.exited);
  } finally {
    stopping.abort();
    await workerd.stop(DRAIN_MS);
    state.close();
  }
}

/**
 * A mount may lag behind the operator's pushes, so its bundled copy must only ever fill an empty
 * store. Dating it before every other build has that effect. Changes arrive by the follower.
 */
async function mountBuildTime(state: StateFolder): Promise<number> {
  return (await state.readFollowed()) ? -1 : 0;
}
