// `vitrine dev --write`: saves to the site's files what is published to the server.

import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Saves } from "../../worker/dev/saves.ts";
import { type Blocks, changesBetween, isUnreadable } from "../decofile/blocks.ts";
import { blockIdOf } from "../decofile/blocks-folder.ts";
import { type DecofileClient, revisionOf } from "../decofile/client.ts";
import { loadDecofile } from "../decofile/load.ts";
import { portablePath } from "../paths.ts";
import { applyEdits } from "../save/edits.ts";
import type { DeletedFiles, Plan } from "../save/plan.ts";
import { findRemoteCode, REMOTE_CODE_ADVICE } from "../save/remote-code.ts";
import { planSave } from "../save/site-blocks.ts";
import { count, note, printable, warn } from "../terminal.ts";
import { messageOf } from "../user-error.ts";

const POLL_MS = 200;
/** More blocks or files than this are told by their number. */
const MOST_NAMED = 5;
const FILE_WINS =
  "its file was changed meanwhile, and wins. The library's History has the publish.";

/** Why each block is not saved, by its id. */
type Reasons = Map<string, string>;

export class PublishSaver {
  /** The ETag of what was last compared with the files. */
  examined?: string;
  /** The ETag that needs no further notice. */
  private noticed?: string;
  private unsaved: Reasons = new Map();
  /** The server soon has the file's block again, so these are told of until the next save. */
  private readonly overruled: Reasons = new Map();
  /** What is left unsaved stays different, and is warned of only once. */
  private warned = new Set<string>();
  private readonly deleted: DeletedFiles = new Map();

  constructor(
    private readonly siteDir: string,
    private readonly client: DecofileClient,
    private readonly allowsRemoteCode: boolean,
  ) {}

  get saves(): Saves {
    const reasons = new Map([...this.overruled, ...this.unsaved]);
    return { revision: revisionOf(this.examined), unsaved: describe([...reasons]) };
  }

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
   * Throws only if the server cannot be read.
   */
  async save(synced: Blocks): Promise<Blocks> {
    const server = await this.client.read().catch((error: unknown) => {
      this.noticed = undefined;
      throw error;
    });
    this.noticed = server.etag;
    const published = changesBetween(synced, server.blocks);
    const unsaved = await this.write(published, synced).catch((error: unknown) => {
      const reason = `${messageOf(error)} The next publish or edit tries again.`;
      return new Map([...published.keys()].map((id) => [id, reason]));
    });
    const saved = new Map([...published].filter(([id]) => !unsaved.has(id)));

    if (saved.size > 0) this.overruled.clear();
    for (const [id, reason] of unsaved) if (reason === FILE_WINS) this.overruled.set(id, reason);
    this.unsaved = unsaved;
    this.examined = server.etag;
    this.warnOnce(published);
    return saved;
  }

  private async write(published: Blocks, synced: Blocks): Promise<Reasons> {
    const unsaved: Reasons = new Map();
    if (published.size === 0) return unsaved;
    const held = await loadDecofile({ kind: "site" }, { dir: this.siteDir, offline: true });
    const changes: Blocks = new Map();
    for (const [id, json] of published) {
      const onDisk = held.blocks.get(id);
      if ((onDisk ?? "null") === json) continue;
      const reason = obstacleTo(json, onDisk, synced.get(id));
      if (reason) unsaved.set(id, reason);
      else changes.set(id, json);
    }
    const leaveOut = (reasons: Reasons, ending = "."): void => {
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
      plan = await planSave(this.siteDir, held, changes, this.deleted);
      leaveOut(plan.refused);
    } while (plan.refused.size > 0);

    const { dir, edits } = plan;
    applyEdits(dir, edits);
    // Of two files for one id, the one in use comes first.
    for (const edit of edits.toReversed()) {
      if (!edit.after) this.deleted.set(blockIdOf(edit.name), edit);
    }
    if (edits.length > MOST_NAMED) note(`Saved ${count(edits.length, "file")}`);
    else {
      for (const { name, after } of edits) {
        note(`${after ? "Saved" : "Deleted"} ${portablePath(this.siteDir, join(dir, name))}`);
      }
    }
    return unsaved;
  }

  private warnOnce(published: Blocks): void {
    const keyOf = ([id, reason]: [string, string]): string =>
      JSON.stringify([id, published.get(id), reason]);
    const news = [...this.unsaved].filter((entry) => !this.warned.has(keyOf(entry)));
    this.warned = new Set([...this.unsaved].map(keyOf));
    for (const { message } of describe(news)) warn(printable(message));
  }
}

/** Why a published block must not replace what is on disk, if there is a reason. */
function obstacleTo(json: string, onDisk?: string, synced?: string): string | undefined {
  if (onDisk !== synced) return FILE_WINS;
  // The server never had such a file's text, so no revision could bring it back.
  if (onDisk && isUnreadable(onDisk)) return "its file cannot be read. Mend it, and publish again.";
  if (isUnreadable(json)) return "it only stands for a file that could not be read.";
  return undefined;
}

function describe(reasons: [id: string, reason: string][]): Saves["unsaved"] {
  const groups = new Map<string, string[]>(reasons.map(([, reason]) => [reason, []]));
  for (const [id, reason] of reasons) groups.get(reason)?.push(id);
  return [...groups].flatMap(([reason, ids]) => {
    const tell = (subject: string): string => `${subject} published, but not saved: ${reason}`;
    return ids.length > MOST_NAMED
      ? [{ ids, message: tell(`${ids.length} blocks are`) }]
      : ids.map((id) => ({ ids: [id], message: tell(`"${id}" is`) }));
  });
}
