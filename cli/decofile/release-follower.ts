import { readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { contentHash } from "../hash.ts";
import { isFile, isFolder, statOf } from "../paths.ts";
import type { StateFolder } from "../runtime/state-folder.ts";
import { RefusedError } from "../server-calls.ts";
import { note, warn } from "../terminal.ts";
import { readText } from "../text-file.ts";
import { messageOf, UserError } from "../user-error.ts";
import { serializeBlocks } from "./blocks.ts";
import type { DecofileClient } from "./client.ts";
import { loadDecofile } from "./load.ts";
import { BLOCKS_FOLDER, timestampFile } from "./origin.ts";

const POLL_MS = 500;

/**
 * Publishes a mounted release whenever it changes. It polls, because Kubernetes updates a mount by
 * swapping a link to a folder, and network file systems send no events at all.
 */
export class ReleaseFollower {
  private seen = "";
  private lastFault = "";

  constructor(
    private readonly path: string,
    private readonly siteDir: string,
    private readonly client: DecofileClient,
    private readonly state: StateFolder,
  ) {}

  async follow(signal: AbortSignal): Promise<void> {
    while (await sleep(POLL_MS, true, { signal }).catch(() => false)) await this.sync();
  }

  /** A release that cannot be read or is refused leaves the last revision serving. */
  async sync(): Promise<void> {
    try {
      const signature = this.signature();
      if (signature !== this.seen) await this.publish(signature);
      this.lastFault = "";
    } catch (error) {
      if (messageOf(error) !== this.lastFault) warn(`DECO_RELEASE: ${messageOf(error)}`);
      this.lastFault = messageOf(error);
    }
  }

  private async publish(signature: string): Promise<void> {
    // Set before reading, so that a bad file is not read again until it changes.
    this.seen = signature;
    const timestamp = await this.readTimestamp();
    const site = { dir: this.siteDir, offline: true };
    const { blocks, warnings } = await loadDecofile({ kind: "release", path: this.path }, site);
    // A swap while reading could pair one release's timestamp with another's blocks.
    if (this.signature() !== signature) return;

    const version = contentHash(timestamp ?? "", serializeBlocks(blocks));
    if (version === (await this.state.readFollowed())) return;
    for (const warning of warnings) warn(warning);
    const sending = timestamp ? this.client.reload(blocks, timestamp) : this.client.replace(blocks);
    const { ignored } = await sending.catch((error: unknown) => {
      if (!isRefusal(error)) this.seen = "";
      throw error;
    });
    await this.state.writeFollowed(version);
    if (ignored) note(`DECO_RELEASE with timestamp ${timestamp} is not newer than what is served`);
    else note(`Loaded DECO_RELEASE${timestamp ? ` with timestamp ${timestamp}` : ""}`);
  }

  private async readTimestamp(): Promise<string | undefined> {
    const file = timestampFile(this.path);
    if (!isFile(file)) return undefined;
    const text = (await readText(file)).trim();
    if (!/^\d+$/.test(text)) throw new UserError(`${file} must hold Unix seconds, as digits.`);
    return text;
  }

  private signature(): string {
    const folders = [this.path, join(this.path, BLOCKS_FOLDER)].filter(isFolder);
    const contents = folders.flatMap((dir) => readdirSync(dir).map((name) => join(dir, name)));
    return [this.path, timestampFile(this.path), ...contents]
      .map((path) => {
        const stats = statOf(path);
        return `${path} ${stats?.ino} ${stats?.size} ${stats?.ctimeMs}`;
      })
      .join("\n");
  }
}

/** Whether sending the same content again would get the same answer. */
function isRefusal(error: unknown): boolean {
  return error instanceof RefusedError && error.status < 500;
}
