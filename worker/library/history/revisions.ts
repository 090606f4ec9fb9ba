// The kept revisions, and what the library says of each.

import { computed, type ReadonlySignal, type Signal, signal } from "@preact/signals";
import { catalog } from "../state/catalog.ts";
import { entriesByName, nameOf } from "../state/entries.ts";
import { messageOf } from "../state/http.ts";
import { historyPlace } from "../state/route.ts";
import { type Changes, type Revision, readRevisions } from "./api.ts";

export type Verb = "added" | "changed" | "deleted";

const SOURCES = new Map([
  ["publish", "Publish"],
  ["deploy", "Deploy"],
  ["rollback", "Rollback"],
  ["kv", "From KV"],
]);

export const revisions: Signal<Revision[] | undefined> = signal();
export const revisionsProblem: Signal<string | undefined> = signal();

/** The one that the address names, else the newest. */
export const openRevision: ReadonlySignal<Revision | undefined> = computed(() => {
  const wanted = historyPlace.value?.sequence;
  return revisions.value?.find(({ sequence }) => wanted === undefined || sequence === wanted);
});

export const latestRevision: ReadonlySignal<string | undefined> = computed(
  () => catalog.value?.revision,
);

let refreshing: Promise<void> = Promise.resolve();

/** Refreshes run in turn, so that a slow answer cannot replace a newer one. */
export function refreshRevisions(): Promise<void> {
  refreshing = refreshing.then(async () => {
    try {
      revisions.value = await readRevisions();
      revisionsProblem.value = undefined;
    } catch (error) {
      revisionsProblem.value = messageOf(error);
    }
  });
  return refreshing;
}

export function revisionBefore({ sequence }: Revision): Revision | undefined {
  return revisions.value?.find((each) => each.sequence < sequence);
}

export function listed(changes: Changes | null): [Verb, string][] {
  return (["changed", "added", "deleted"] as const).flatMap((verb) =>
    (changes?.[verb] ?? []).map((id): [Verb, string] => [verb, id]),
  );
}

/** The blocks that later revisions name among their changes. */
export function touchedSince({ sequence }: Revision): Set<string> {
  const later = revisions.value?.filter((each) => each.sequence > sequence) ?? [];
  return new Set(later.flatMap(({ changes }) => listed(changes).map(([, id]) => id)));
}

/** An operator names its own source. */
export function sourceOf({ source }: Revision): string {
  return SOURCES.get(source) ?? `From ${source}`;
}

export function titleOf(id: string): string {
  return entriesByName.value.get(nameOf({ type: "blocks", id }))?.title ?? id;
}

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? "" : "s"}`;
}

export function momentOf({ time }: Revision): string {
  return new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });
}
