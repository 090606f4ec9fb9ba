import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import pLimit from "p-limit";
import { SWAP_PATH } from "../../worker/dev/contract.ts";
import type { Saves } from "../../worker/dev/saves.ts";
import {
  type Blocks,
  changesBetween,
  type Decofile,
  serializeBlocks,
  withChanges,
} from "../decofile/blocks.ts";
import { DecofileClient, revisionOf } from "../decofile/client.ts";
import { loadDecofile } from "../decofile/load.ts";
import { contentHash } from "../hash.ts";
import type { Project } from "../project.ts";
import { LOOPBACK } from "../runtime/port.ts";
import { describeReplaced, ReplacedWarnings } from "../runtime/replaced.ts";
import { randomToken, startSiteServer } from "../runtime/site-server.ts";
import type { StateFolder } from "../runtime/state-folder.ts";
import type { Workerd } from "../runtime/workerd.ts";
import { RefusedError } from "../server-calls.ts";
import { count, note, warn } from "../terminal.ts";
import { readUrlApps } from "../url-apps.ts";
import { messageOf } from "../user-error.ts";
import { type Derived, DevBuild } from "./dev-build.ts";
import { devLogFormatter } from "./logs.ts";
import type { PublishSaver } from "./publish-saver.ts";

/** The processors are left to the preview for this long, before schemas and styles are made. */
const PREVIEW_FIRST_MS = 400;
/** A Worker that takes longer is busy with code that the save may well have fixed. */
const SWAP_PATIENCE_MS = 5000;
/** A publish that a restart cut off is sent again, for as long as a start may take. */
const RESEND_EVERY_MS = 250;
const RESENDS = 30_000 / RESEND_EVERY_MS;

/** A site on one port, whose code and blocks can be renewed. Call one method at a time. */
export class DevServer {
  private readonly cliToken = randomToken();
  private published: Decofile;
  private saves?: Saves;
  private running?: { build: DevBuild; workerd: Workerd };
  /** What is made on the side must not be swapped in during a rebuild. */
  private readonly inTurn = pLimit(1);
  private deriving = new AbortController();
  private reportCrash: (ending: string) => void = () => {};

  /** Resolves if workerd ends without being asked to. */
  readonly crashed = new Promise<string>((resolve) => {
    this.reportCrash = resolve;
  });

  constructor(
    private project: Project,
    private readonly state: StateFolder,
    private port: number,
    private readonly writesFiles = false,
  ) {
    this.published = project.decofile;
  }

  get url(): string {
    return `http://${LOOPBACK}:${this.port}`;
  }

  /** The source files of the running build. */
  get inputs(): string[] {
    return this.running?.build.inputs ?? [];
  }

  client(): DecofileClient {
    return new DecofileClient(this.url, this.cliToken);
  }

  async start(): Promise<void> {
    await this.launch(await DevBuild.create(this.project, this.state.nextBuildDir()));
    // The engine compares with the last bundled blocks, and knows nothing of later file edits.
    const followed = await this.state.readFollowed();
    if (followed && followed !== this.version()) await this.resetToFiles();
    await this.state.writeFollowed(this.version());
  }

  /** If this throws, the previous build still serves. */
  rebuild(): Promise<void> {
    this.deriving.abort();
    return this.inTurn(async () => {
      const build = this.running?.build;
      if (!build) return;
      try {
        if (!(await build.follow(this.project.site))) await this.restart(build);
        else if (!(await build.writeVersion())) note("Nothing changed in the code.");
        else if (await this.swap()) note("Updated");
        else await this.restart(build);
      } finally {
        this.deriving = new AbortController();
        void this.derive(this.deriving.signal);
      }
    });
  }

  /**
   * Sends the blocks whose files changed. Open sockets stay open and get pushes. Refused with 412
   * if `ifMatch` is no longer the server's ETag. Says whether it sent any.
   */
  async publishBlocks(ifMatch?: string): Promise<boolean> {
    const next = await loadDecofile(this.project.origin, this.project.site);
    for (const warning of next.warnings) {
      if (!this.published.warnings.includes(warning)) warn(warning);
    }
    const changes = changesBetween(this.published.blocks, next.blocks);
    if (changes.size > 0) await this.publish(changes, ifMatch);
    this.published = next;
    await this.state.writeFollowed(this.version());
    if (changes.size === 0) return false;
    const ids = [...changes.keys()];
    note(`Published ${ids.length <= 5 ? ids.join(", ") : count(ids.length, "block")}`);
    return true;
  }

  /** What is saved counts as sent, so that the watcher's news of it publishes nothing. */
  async saveBlocks(saver: PublishSaver): Promise<void> {
    const saved = await saver.save(this.published.blocks);
    if (saved.size > 0) {
      this.published = { ...this.published, blocks: withChanges(this.published.blocks, saved) };
      await this.state.writeFollowed(this.version());
    }
    this.saves = saver.saves;
    await this.running?.build.writeSaves(this.saves);
  }

  /** Whether the blocks now name other apps by URL, which calls for a rebuild. */
  async readUrlApps(): Promise<boolean> {
    const { site, origin } = this.project;
    const urlApps = await readUrlApps(site.dir, origin, this.published.blocks);
    this.project = { ...this.project, site: { ...site, urlApps } };
    return !isDeepStrictEqual(urlApps, site.urlApps);
  }

  stop(): Promise<void> {
    this.deriving.abort();
    return this.inTurn(() => this.stopWorkerd());
  }

  /** As a deploy would, and with the same warning. */
  private async resetToFiles(): Promise<void> {
    const { blocks, etag } = await this.client().read();
    const changes = changesBetween(blocks, this.published.blocks);
    if (changes.size === 0) return;
    await this.publish(changes);
    const replaced = { blocks: [...changes.keys()], revision: revisionOf(etag) };
    warn(describeReplaced(replaced, this.project.site.dir, this.url));
  }

  private async publish(changes: Blocks, ifMatch?: string): Promise<void> {
    for (let resent = 0; ; resent++) {
      try {
        await this.client().publish(changes, { force: true, ifMatch });
        return;
      } catch (error) {
        if (error instanceof RefusedError || resent === RESENDS) throw error;
        if (await Promise.race([this.crashed, sleep(RESEND_EVERY_MS)])) throw error;
      }
    }
  }

  private async stopWorkerd(): Promise<void> {
    const workerd = this.running?.workerd;
    this.running = undefined;
    await workerd?.stop();
  }

  private async restart(previous: DevBuild): Promise<void> {
    const next = await DevBuild.create(this.project, this.state.nextBuildDir(), previous);
    await this.stopWorkerd();
    try {
      await this.launch(next);
    } catch (error) {
      await this.launch(previous).catch(() => this.reportCrash("it could not start again"));
      await next.discard();
      throw error;
    }
    await previous.discard();
    note(`Restarted at ${this.url}`);
  }

  /** Whether the Worker took the version on disk. */
  private async swap(): Promise<boolean> {
    const response = await fetch(this.url + SWAP_PATH, {
      method: "POST",
      headers: { authorization: `Bearer ${this.cliToken}`, connection: "close" },
      redirect: "manual",
      signal: AbortSignal.timeout(SWAP_PATIENCE_MS),
    }).catch(() => undefined);
    await response?.body?.cancel();
    return response?.status === 204;
  }

  private async derive(signal: AbortSignal): Promise<void> {
    const build = this.running?.build;
    if (!build) return;
    const serve = (derived: Partial<Derived>, what: string): Promise<void> =>
      this.inTurn(async () => {
        signal.throwIfAborted();
        await build.adopt(derived);
        if (!(await build.writeVersion())) return;
        if (await this.swap()) note(`Updated the ${what}`);
        else warn(`The server did not take the new ${what}. Save a file to try again.`);
      });
    try {
      await sleep(PREVIEW_FIRST_MS, undefined, { signal });
      await Promise.all([
        build.deriveStylesheet(signal).then((stylesheet) => serve({ stylesheet }, "stylesheet")),
        build.deriveSchema(signal).then((schema) => serve({ schema }, "schemas")),
      ]);
    } catch (error) {
      if (!signal.aborted) warn(messageOf(error));
    }
  }

  private async launch(build: DevBuild): Promise<void> {
    const format = devLogFormatter(build);
    const replaced = new ReplacedWarnings(this.project.site.dir);
    if (this.saves) await build.writeSaves(this.saves);
    const workerd = await startSiteServer({
      buildDir: build.dir,
      stateDir: this.state.dir,
      settings: build.settings,
      host: LOOPBACK,
      port: this.port,
      offline: this.project.site.offline,
      dev: true,
      canEval: true,
      writesFiles: this.writesFiles,
      cliToken: this.cliToken,
      log(line) {
        if (!replaced.take(line)) note(format(line));
      },
    });
    replaced.printFor(workerd.url);
    this.port = Number(new URL(workerd.url).port || 80);
    this.running = { build, workerd };
    void workerd.exited.then((ending) => {
      if (this.running?.workerd === workerd) this.reportCrash(ending);
    });
  }

  private version(): string {
    return contentHash(serializeBlocks(this.published.blocks));
  }
}
