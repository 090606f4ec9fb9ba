import { rm } from "node:fs/promises";
import { type Build, buildSite } from "../build/index.ts";
import { changesBetween, type Decofile, serializeBlocks } from "../decofile/blocks.ts";
import { DecofileClient } from "../decofile/client.ts";
import { loadDecofile } from "../decofile/load.ts";
import { contentHash } from "../hash.ts";
import type { Project } from "../project.ts";
import { logFormatter } from "../runtime/logs.ts";
import { LOOPBACK } from "../runtime/port.ts";
import { randomToken, startSiteServer } from "../runtime/site-server.ts";
import type { StateFolder } from "../runtime/state-folder.ts";
import type { Workerd } from "../runtime/workerd.ts";
import { readSettings, type Settings } from "../settings.ts";
import { siteName } from "../site.ts";
import { count, note, warn } from "../terminal.ts";

interface Version {
  build: Build;
  settings: Settings;
}

/** A site on one port, whose code and blocks can be renewed. Call one method at a time. */
export class DevServer {
  private readonly cliToken = randomToken();
  private published: Decofile;
  private running?: Version & { workerd: Workerd };
  private reportCrash: (ending: string) => void = () => {};

  /** Resolves if workerd ends without being asked to. */
  readonly crashed = new Promise<string>((resolve) => {
    this.reportCrash = resolve;
  });

  constructor(
    private readonly project: Project,
    private readonly state: StateFolder,
    private port: number,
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

  async start(): Promise<void> {
    await this.launch(await this.build());
    // The engine compares with the last bundled blocks, and knows nothing of later file edits.
    const followed = await this.state.readFollowed();
    if (followed && followed !== this.version()) await this.client().replace(this.published.blocks);
    await this.state.writeFollowed(this.version());
  }

  /** If this throws, the previous build still serves. */
  async rebuild(): Promise<void> {
    const previous = this.running;
    if (!previous) return;
    const next = await this.build();
    if (fingerprint(next) === fingerprint(previous)) {
      await discard(next.build);
      return note("Nothing changed in the build.");
    }
    await this.stop();
    try {
      await this.launch(next);
    } catch (error) {
      await this.launch(previous).catch(() => this.reportCrash("it could not start again"));
      await discard(next.build);
      throw error;
    }
    await discard(previous.build);
    note(`Restarted at ${this.url}`);
  }

  /** Sends the blocks whose files changed. Open sockets stay open and get pushes. */
  async publishBlocks(): Promise<void> {
    const next = await loadDecofile(this.project.origin, this.project.site);
    for (const warning of next.warnings) {
      if (!this.published.warnings.includes(warning)) warn(warning);
    }
    const changes = changesBetween(this.published.blocks, next.blocks);
    if (changes.size > 0) await this.client().publish(changes, { force: true });
    this.published = next;
    await this.state.writeFollowed(this.version());
    if (changes.size === 0) return;
    const ids = [...changes.keys()];
    note(`Published ${ids.length <= 5 ? ids.join(", ") : count(ids.length, "block")}`);
  }

  async stop(): Promise<void> {
    const workerd = this.running?.workerd;
    this.running = undefined;
    await workerd?.stop();
  }

  private async build(): Promise<Version> {
    const { site, decofile } = this.project;
    const settings = await readSettings(site.dir);
    const build = await buildSite({
      site,
      name: siteName(site, settings),
      // Always the first blocks: the engine would publish others over edits made through its API.
      blocks: decofile.blocks,
      outDir: this.state.nextBuildDir(),
      dev: true,
    });
    return { build, settings };
  }

  private async launch({ build, settings }: Version): Promise<void> {
    const format = logFormatter(build.sourceMap);
    const workerd = await startSiteServer({
      buildDir: build.dir,
      stateDir: this.state.dir,
      settings,
      host: LOOPBACK,
      port: this.port,
      offline: this.project.site.offline,
      dev: true,
      cliToken: this.cliToken,
      log: (line) => note(format(line)),
    });
    this.port = Number(new URL(workerd.url).port || 80);
    this.running = { build, settings, workerd };
    void workerd.exited.then((ending) => {
      if (this.running?.workerd === workerd) this.reportCrash(ending);
    });
  }

  private client(): DecofileClient {
    return new DecofileClient(this.url, this.cliToken);
  }

  private version(): string {
    return contentHash(serializeBlocks(this.published.blocks));
  }
}

function fingerprint({ build, settings }: Version): string {
  return contentHash(JSON.stringify([build.info.id, build.info.schema, build.sourceMap, settings]));
}

function discard(build: Build): Promise<void> {
  return rm(build.dir, { recursive: true, force: true, maxRetries: 5 });
}
