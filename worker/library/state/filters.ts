// Which entries the search and the chosen filter leave.

import { computed, type ReadonlySignal } from "@preact/signals";
import { drafts } from "./drafts.ts";
import { type Entry, entriesByName, listedEntries } from "./entries.ts";
import { parameter } from "./route.ts";
import { isBroken } from "./verdicts.ts";

export interface Filter {
  /** Its value in the URL's `show`. */
  id: string;
  label: string;
  entries: ReadonlySignal<Entry[]>;
}

export const query: ReadonlySignal<string> = computed(() => parameter("q"));

export function isEdited({ type, id }: Entry): boolean {
  return type === "blocks" && drafts.value.has(id);
}

function folded(text: string): string {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}

function searched(entries: Entry[]): Entry[] {
  const words = folded(query.value).split(/\s+/).filter(Boolean);
  if (words.length === 0) return entries;
  return entries.filter(({ title, id, subtitle }) => {
    const text = folded(`${title} ${id} ${subtitle}`);
    return words.every((word) => text.includes(word));
  });
}

const found = computed(() => searched(listedEntries.value));

function filter(id: string, label: string, test: (entry: Entry) => boolean): Filter {
  return { id, label, entries: computed(() => found.value.filter(test)) };
}

const ALL = filter("", "All", () => true);

export const FILTERS: Filter[] = [
  ALL,
  filter("pages", "Pages", ({ group }) => group === "pages"),
  filter("sections", "Sections", ({ group }) => group === "sections"),
  filter("modules", "Modules", ({ group }) => group === "modules"),
  filter("broken", "Broken", ({ name }) => isBroken(name)),
];

export const activeFilter: ReadonlySignal<Filter> = computed(
  () => FILTERS.find(({ id }) => id === parameter("show")) ?? ALL,
);

export const shownEntries: ReadonlySignal<Entry[]> = computed(
  () => activeFilter.value.entries.value,
);

/** Includes blocks that have no card, since their drafts show in other blocks' previews. */
export const editedEntries: ReadonlySignal<Entry[]> = computed(() =>
  [...entriesByName.value.values()].filter(isEdited),
);
