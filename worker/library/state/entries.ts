// The things that the library lists: pages, saved sections and section modules.

import { computed, type ReadonlySignal } from "@preact/signals";
import { type Block, blocksById, catalog } from "./catalog.ts";
import { drafts } from "./drafts.ts";

export type Group = "pages" | "sections" | "modules";

export const GROUP_TITLES: Record<Group, string> = {
  pages: "Pages",
  sections: "Saved sections",
  modules: "Modules",
};

/** A saved block's id or a module's key. The two may be spelled alike. */
export interface Address {
  type: "blocks" | "modules";
  id: string;
}

export interface Entry extends Address {
  /** Unique among all entries. */
  name: string;
  /** What it is listed as: a page's own name, else its id. */
  title: string;
  subtitle: string;
  /** Such as `sections` or `loaders`. Null for plain data. */
  kind: string | null;
  /** Absent for what has a detail view but no card, such as a loader. */
  group?: Group;
  /** A page's URL pattern. */
  pathTemplate?: string;
}

export function nameOf({ type, id }: Address): string {
  return `${type}/${encodeURIComponent(id)}`;
}

/** `site/sections/Header.tsx` gives `Header`. */
export function shortName(key: string): string {
  return key.replace(/^.*\/|\.[jt]sx?$/g, "") || key;
}

/** deco's admin names a page `pages-<encoded name>-<random suffix>`. */
function pageTitle(id: string): string {
  const name = /^pages-(.+?)(-[0-9a-f]*\d[0-9a-f]*)?$/.exec(id)?.[1] ?? id;
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}

function groupOf({ kind, uses }: Block): Group | undefined {
  if (kind === "pages" || kind === "sections") return kind;
  // A block that leads nowhere has no kind, but it must show up as broken.
  const isReference = uses.some(({ path }) => path === "");
  return kind === null && isReference ? "sections" : undefined;
}

function blockEntry(block: Block): Entry {
  const { id, kind, module, path } = block;
  const title = kind === "pages" ? block.name?.trim() || pageTitle(id) : id;
  const about = path ?? module ?? block.uses[0]?.to ?? "data";
  return {
    type: "blocks",
    id,
    name: nameOf({ type: "blocks", id }),
    title,
    subtitle: title === id ? about : `${about} · ${id}`,
    kind,
    group: groupOf(block),
    pathTemplate: path ?? undefined,
  };
}

function moduleEntry({ key: id, kind }: { key: string; kind: string }): Entry {
  const name = nameOf({ type: "modules", id });
  const group = kind === "sections" ? "modules" : undefined;
  return { type: "modules", id, name, title: shortName(id), subtitle: id, kind, group };
}

/** Among modules, the site's own come first and the engine's plumbing last. */
function rank({ group, id }: Entry): number {
  if (group !== "modules") return group === "pages" ? 0 : 1;
  return /^(website|htmx)\//.test(id) ? 4 : /^(vitrine|commerce)\//.test(id) ? 3 : 2;
}

const collator = new Intl.Collator(undefined, { numeric: true });

/** As JSON, so that typing in a draft does not make every entry anew. */
const orphanedDrafts = computed(() =>
  JSON.stringify([...drafts.value.keys()].filter((id) => !blocksById.value.has(id))),
);

/** A block that is deleted under its draft keeps an entry, to publish or discard that draft. */
function orphanEntry(id: string): Entry {
  const name = nameOf({ type: "blocks", id });
  return { type: "blocks", id, name, title: id, subtitle: "Deleted elsewhere", kind: null };
}

export const entriesByName: ReadonlySignal<Map<string, Entry>> = computed(() => {
  const { blocks = [], modules = [] } = catalog.value ?? {};
  const orphans: string[] = JSON.parse(orphanedDrafts.value);
  const entries = [
    ...blocks.map(blockEntry),
    ...orphans.map(orphanEntry),
    ...modules.map(moduleEntry),
  ];
  return new Map(entries.map((entry) => [entry.name, entry]));
});

/** Those with a card, in the gallery's order. */
export const listedEntries: ReadonlySignal<Entry[]> = computed(() =>
  [...entriesByName.value.values()]
    .filter(({ group }) => group)
    .sort((a, b) => rank(a) - rank(b) || collator.compare(a.title, b.title)),
);

const instances = computed(() => {
  const byModule = new Map<string, string[]>();
  for (const { id, module, uses, flags } of blocksById.value.values()) {
    const isDirect = uses.some(({ path, target }) => path === "" && target === "module");
    const isSound = uses.every(({ target }) => target !== "missing");
    if (!module || !isDirect || !isSound || flags.some(({ path }) => path === "")) continue;
    byModule.set(module, [...(byModule.get(module) ?? []), id]);
  }
  return byModule;
});

/** The saved blocks whose props can stand as an example of a module's. */
export function instancesOf(key: string): string[] {
  return instances.value.get(key) ?? [];
}

export function inGroups(entries: Entry[]): [Group, Entry[]][] {
  const groups = new Set(entries.flatMap(({ group }) => group ?? []));
  return [...groups].map((group) => [group, entries.filter((entry) => entry.group === group)]);
}
