// `vitrine dev --write`: saves to the site's files what is published to the server.

import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type Blocks, changesBetween, isUnreadable } from "../decofile/blocks.ts";
import type { DecofileClient } from "../decofile/client.ts";
import { loadDecofile } from "../decofile/load.ts";
import { portablePath } from "../paths.ts";
import { applyEdits } from "../save/edits.ts";
import type { Plan } from "../save/plan.ts";
import { findRemoteCode, REMOTE_CODE_ADVICE } from "../save/remote-code.ts";
import { planSave } from "../save/site-blocks.ts";
import { count, note, printable, warn } from "../terminal.ts";

const POLL_MS = 200;

export class PublishSaver {
  /** The revision that needs no further notice. */
  private noticed?: string;
  /** What is left unsaved stays different, and is reported only once. */
  private reported = new Set<string>();

  constructor(
    private readonly siteDir: string,
    private readonly client: DecofileClient,
    private readonly allowsRemoteCode: boolean,
  ) {}

  /** Tells of each new revision. A server that is restarting or stuck is simply asked again. */
  async follow(signal: AbortSignal, onPublish: () => void): Promise<void> {
    do {
      const etag = await this.client.etag(this.noticed).catch(() => this.noticed);
      if (etag === this.noticed) continue;
      this.noticed = etag;
      onPublish();
    } while (await sleep(POLL_MS, true, { signal }).catch(() => false));
  }

  /**
   * `synced` is what the files held when they were last sent to the server, so where the server
   * differs from it, someone has published. Returns the changes that the files now have too.
   */
  async save(synced: Blocks): Promise<Blocks> {
    const server = await this.client.read().catch(() => undefined);
    this.noticed = server?.etag;
    if (!server) return new Map();
    const published = changesBetween(synced, server.blocks);
    if (published.size === 0) {
      this.reported.clear();
      return published;
    }

    const held = await loadDecofile({ kind: "site" }, { dir: this.siteDir, offline: true });
    const unsaved = new Map<string, string>();
    const changes: Blocks = new Map();
    for (const [id, json] of published) {
      const onDisk = held.blocks.get(id);
      if ((onDisk ?? "null") === json) continue;
      const reason = obstacleTo(json, onDisk, synced.get(id));
      if (reason) unsaved.set(id, reason);
      else changes.set(id, json);
    }
    const leaveOut = (reasons: Map<string, string>, ending = "."): void => {
      for (const [id, reason] of reasons) {
        unsaved.set(id, reason + ending);
        changes.delete(id);
      }
    };
    // What is left out changes what the rest amounts to, so that is looked at again.
    let plan: Plan;
    do {
      if (!this.allowsRemoteCode) {
        leaveOut(findRemoteCode(held.blocks, changes), `. ${REMOTE_CODE_ADVICE}`);
      }
      plan = await planSave(this.siteDir, held, changes);
      leaveOut(plan.refused);
    } while (plan.refused.size > 0);
    this.report(unsaved, server.blocks);

    const { dir, edits } = plan;
    applyEdits(dir, edits);
    if (edits.length > 5) note(`Saved ${count(edits.length, "file")}`);
    else {
      for (const { name, after } of edits) {
        note(`${after ? "Saved" : "Deleted"} ${portablePath(this.siteDir, join(dir, name))}`);
      }
    }
    return new Map([...published].filter(([id]) => !unsaved.has(id)));
  }

  private report(unsaved: Map<string, string>, server: Blocks): void {
    const earlier = this.reported;
    this.reported = new Set();
    for (const [id, reason] of unsaved) {
      const key = JSON.stringify([id, server.get(id), reason]);
      this.reported.add(key);
      if (!earlier.has(key)) warn(printable(`"${id}" is published, but not saved: ${reason}`));
    }
  }
}

/** Why a published block must not replace what is on disk, if there is a reason. */
function obstacleTo(json: string, onDisk?: string, synced?: string): string | undefined {
  if (onDisk !== synced) {
    return "its file was changed meanwhile, and wins. The library's History has the publish.";
  }
  // The server never had such a file's text, so no revision could bring it back.
  if (onDisk && isUnreadable(onDisk)) return "its file cannot be read. Mend or delete that first.";
  if (isUnreadable(json)) return "it only stands for a file that could not be read.";
  return undefined;
}
