import { parseArguments, parsePort } from "../arguments.ts";
import { ChangeQueue } from "../dev/change-queue.ts";
import type { DevServer } from "../dev/dev-server.ts";
import { type Change, SiteWatcher } from "../dev/watcher.ts";
import { openProject } from "../project.ts";
import { checkPort, LOOPBACK } from "../runtime/port.ts";
import { runUntilStopped, stopRequested } from "../runtime/signals.ts";
import { StateFolder } from "../runtime/state-folder.ts";
import { SITE_FLAGS } from "../site.ts";
import { note } from "../terminal.ts";
import { messageOf } from "../user-error.ts";

const USAGE = {
  command: "dev",
  description: `Serves the site on loopback, with previews and the library open, and watches its files.
A changed block is published at once. Changed code, CSS and static files go into the running
server; a new block, package or setting restarts it.
Settings come from the environment and from the site's .env.`,
  flags: {
    port: { value: "N", help: "Port to listen on; 0 takes a free one. Default: 8000" },
    state: { value: "DIR", help: "Keep published revisions in DIR. Default: a temporary folder" },
    ...SITE_FLAGS,
  },
} as const;

export async function runDev(args: string[]): Promise<void> {
  const parsed = parseArguments(args, USAGE);
  if (!parsed) return;
  const port = parsePort(parsed.values.port ?? "8000");
  const project = await openProject(parsed.site, parsed.values);
  await checkPort(LOOPBACK, port);
  const state = await StateFolder.open(parsed.values.state);

  // The compilers take half a second to load, which help and usage errors need not wait for.
  const { DevServer } = await import("../dev/dev-server.ts");
  const server = new DevServer(project, state, port);
  const changes = new ChangeQueue<Change>();
  const watcher = new SiteWatcher(project, state.dir, (change) => changes.add(change));
  let following: Promise<void> | undefined;
  try {
    await watcher.ready;
    await server.start();
    watcher.follow(server.inputs);
    const stop = stopRequested();
    console.log(`Serving ${project.name} at ${server.url}\nLibrary: ${server.url}/live/library`);
    following = follow(changes, server, watcher);
    await runUntilStopped(stop, server.crashed);
  } finally {
    changes.close();
    await following;
    await Promise.all([watcher.close(), server.stop()]);
    state.close();
  }
}

async function follow(
  changes: ChangeQueue<Change>,
  server: DevServer,
  watcher: SiteWatcher,
): Promise<void> {
  const report = (outcome: string) => (error: unknown) =>
    note(`error: ${messageOf(error)}\n${outcome}`);
  for await (const batch of changes.batches()) {
    if (batch.has("blocks")) {
      await server.publishBlocks().catch(report("The previous blocks are still served."));
      if (await server.readUrlApps()) batch.add("code");
    }
    if (batch.has("code")) {
      await server.rebuild().catch(report("The previous build is still served."));
      watcher.follow(server.inputs);
    }
  }
}
