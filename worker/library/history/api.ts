// The routes of the decofile's history.

import { request } from "../state/http.ts";
import { type Receipt, write } from "../state/publish.ts";

export interface Changes {
  /** The lists hold only the first hundred. */
  count: number;
  added: string[];
  changed: string[];
  deleted: string[];
}

export interface Revision {
  /** A digest of the content, so a rollback repeats an earlier one. */
  revision: string;
  sequence: number;
  time: number;
  source: string;
  /** Null if what came before it is no longer kept. */
  changes: Changes | null;
  /** The published blocks that this deploy overwrote. */
  replaced?: string[];
}

export type Content = ReadonlyMap<string, unknown>;

/** A revision never changes, but a whole one can take megabytes. */
const KEPT_CONTENTS = 4;
const contents = new Map<string, Content>();

function pathOf(revision: string): string {
  return `/.decofile/revisions/${encodeURIComponent(revision)}`;
}

/** Newest first. */
export async function readRevisions(): Promise<Revision[]> {
  return (await (await request("/.decofile/revisions?changes=true")).json()).revisions;
}

export async function readContent(revision: string): Promise<Content> {
  const content =
    contents.get(revision) ??
    new Map(Object.entries(await (await request(pathOf(revision))).json()));
  contents.delete(revision);
  contents.set(revision, content);
  for (const stale of [...contents.keys()].slice(0, -KEPT_CONTENTS)) contents.delete(stale);
  return content;
}

/** As text, since parsing it would round numbers and reorder keys. */
export async function readBlockText(revision: string, id: string): Promise<string> {
  return (await request(`${pathOf(revision)}/blocks/${encodeURIComponent(id)}`)).text();
}

/** Like `restore`, it is refused with 412 unless `current` is still the latest revision. */
export function rollBack(revision: string, current: string): Promise<Receipt> {
  return write("/.decofile/rollback", JSON.stringify({ revision }), current);
}

/** Publishes these blocks as they were at `revision`, and deletes those that it lacked. */
export async function restore(revision: string, ids: string[], current: string): Promise<Receipt> {
  const content = await readContent(revision);
  const member = async (id: string): Promise<string> =>
    `${JSON.stringify(id)}:${content.has(id) ? await readBlockText(revision, id) : "null"}`;
  const members = await Promise.all(ids.map(member));
  return write("/.decofile", `{"blocks":{${members.join(",")}}}`, current);
}
