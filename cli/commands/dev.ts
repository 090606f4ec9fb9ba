import { setTimeout as sleep } from "node:timers/promises";
import { parseArguments, parsePort } from "../arguments.ts";
import { ChangeQueue } from "../dev/change-queue.ts";
import type { DevServer } from "../dev/dev-server.ts";
import { PublishSaver } from "../dev/publish-saver.ts";
import { type Change, SiteWatcher } from "../dev/watcher.ts";
import { openProject } from "../project.ts";
import { checkPort, LOOPBACK } from "../runtime/port.ts";
import { runUntilStopped, stopRequested } from "../runtime/signals.ts";
import { StateFolder } from "../runtime/state-folder.ts";
import { REMOTE_CODE_FLAG } from "../save/remote-code.ts";
import { checkOwnBlocks } from "../save/site-blocks.ts";
import { RefusedError } from "../server-calls.ts";
import { SITE_FLAGS } from "../site.ts";
import { note, warn } from "../terminal.ts";
import { messageOf, UserError } from "../user-error.ts";

/** A stuck server must not hold up the exit. */
const LAST_SAVE_MS = 3000;
/** npm passes a Ctrl+C on to a command that got it too, which must not cut the last save short. */
const ECHO_MS = 1000;

const USAGE = {
  command: "dev",
  description: `Serves the site on loopback, with previews and the library open, and watches its files.
A changed block is published at once. Changed code, CSS and static files go into the running
server; a new module, package or setting restarts it.
Settings come from the environment and from the site's .env.`,
  flags: {
    port: { value: "N", help: "Port to listen on; 0 takes a free one. Default: 8000" },
    state: { value: "DIR", help: "Keep published revisions in DIR. Default: a temporary folder" },
    write: { help: "Save what the library publishes to the site's files, and ask for no token" },
    ...REMOTE_CODE_FLAG,
    ...SITE_FLAGS,
  },
} as const;

export async function runDev(args: string[]): Promise<void> {
  const parsed = parseArguments(args, USAGE);
  if (!parsed) return;
  const port = parsePort(parsed.values.port ?? "8000");
  const { write = false, "allow-remote-code": allowsRemoteCode = false } = parsed.values;
  if (allowsRemoteCode && !write) throw new UserError("--allow-remote-code needs --write.");
  const project = await openProject(parsed.site, parsed.values);
  if (write) checkOwnBlocks(project.site.dir, project.origin, "--write");
  await checkPort(LOOPBACK, port);
  const state = await StateFolder.open(parsed.values.state);

  // The compilers take half a second to load, which help and usage errors need not wait for.
  const { DevServer } = await import("../dev/dev-server.ts");
  const server = new DevServer(project, state, port, write);
  const changes = new ChangeQueue<Change>();
  const watcher = new SiteWatcher(project, state.dir, (change) => changes.add(change));
  const stopping = new AbortController();
  let following: Promise<void> | undefined;
  let saver: PublishSaver | undefined;
  try {
    await watcher.ready;
    await server.start();
    watcher.follow(server.inputs);
    const stop = stopRequested(write ? ECHO_MS : 0);
    console.log(`Serving ${project.name} at ${server.url}\nLibrary: ${server.url}/live/library`);
    if (write) {
      saver = new PublishSaver(project.site.dir, server.client(), allowsRemoteCode);
      void saver.follow(stopping.signal, () => changes.add("blocks"));
      note("Publishes are saved to the site's files.");
    }
    following = follow(changes, server, watcher, saver);
    await runUntilStopped(stop, server.crashed);
  } finally {
    stopping.abort();
    changes.close();
    await following;
    if (saver) await saveLast(server, saver);
    await Promise.all([watcher.close(), server.stop()]);
    state.close();
  }
}

async function follow(
  changes: ChangeQueue<Change>,
  server: DevServer,
  watcher: SiteWatcher,
  saver: PublishSaver | undefined,
): Promise<void> {
  for await (const batch of changes.batches()) {
    if (batch.has("blocks")) {
      if (saver) await server.saveBlocks(saver).catch(report("Saving goes on once it answers."));
      const hasSent = await server.publishBlocks(saver?.examined).catch((error: unknown) => {
        // A publish came in between. The saver must see it before a file replaces it.
        if (error instanceof RefusedError && error.status === 412) changes.add("blocks");
        else report("The previous blocks are still served.")(error);
      });
      // A publish that undoes this one brings back the very revision that the saver last saw.
      if (saver && hasSent) changes.add("blocks");
      if (await server.readUrlApps()) batch.add("code");
    }
    if (batch.has("code")) {
      await server.rebuild().catch(report("The previous build is still served."));
      watcher.follow(server.inputs);
    }
  }
}

async function saveLast(server: DevServer, saver: PublishSaver): Promise<void> {
  const saving = server.saveBlocks(saver).then(
    () => true,
    () => false,
  );
  const isDone = await Promise.race([saving, sleep(LAST_SAVE_MS, false, { ref: false })]);
  if (!isDone) warn("The server did not answer, so its last publishes may not be saved.");
}

function report(outcome: string): (error: unknown) => void {
  return (error) => note(`error: ${messageOf(error)}\n${outcome}`);
}
