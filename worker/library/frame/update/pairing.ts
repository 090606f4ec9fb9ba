// Finds which section of an older document each section of a newer one was. Ids cannot tell: they
// name a place in a page, so adding or moving one section gives other ids to many.

import { moduleOf, SECTION, sectionsIn } from "../sections.ts";

/** A table of islands is named by its section's id and its props. */
const TABLE_NAMES = /"(table|name)":"\w+",(?="(index|build)")/g;
const LINKS = /\/deco\/render\?[^"]*|data-resolve-chain="[^"]*"/g;
/** A shorter one would be found in much that has nothing to do with it. */
const IDS = /(?<= id=")[^"]{4,}/g;
const NOT_TEXT = /<(script|style)\b.*?<\/\1>|<[^>]*>/gs;

/** Each newer section's older self, at every depth. */
export type Pairs = Map<HTMLElement, HTMLElement>;

export function pairSections(older: Element, newer: Element, pairs: Pairs = new Map()): Pairs {
  const [olds, news] = [sectionsIn(older), sectionsIn(newer)];
  const found = isEditOfOne(olds, news) ? news.map((_, at) => olds[at]) : byContent(olds, news);
  news.forEach((section, at) => {
    const old = found[at];
    if (!old || moduleOf(old) !== moduleOf(section)) return;
    pairs.set(section, old);
    pairSections(old, section, pairs);
  });
  return pairs;
}

/** Then nothing has moved, even if the edit makes that section just like another. */
function isEditOfOne(olds: HTMLElement[], news: HTMLElement[]): boolean {
  if (olds.length !== news.length) return false;
  return news.filter((section, at) => !olds[at]?.isEqualNode(section)).length <= 1;
}

/** Those with the same content in their order, and then the most alike among those of a module. */
function byContent(olds: HTMLElement[], news: HTMLElement[]): (HTMLElement | undefined)[] {
  const moved = movedIds(olds, news);
  const free = new Map(olds.map((old) => [old, withoutIds(contentOf(old), moved)]));
  const contents = news.map((section) => withoutIds(contentOf(section), moved));
  const alike = contents.map((content) => olds.filter((old) => free.get(old) === content));
  const take = (old: HTMLElement | undefined): HTMLElement | undefined =>
    old && free.delete(old) ? old : undefined;
  // One that has stayed just as it was comes before a newcomer that differs from it only by ids.
  const stayed = news.map((section, at) => {
    const [old, twin] = alike[at] ?? [];
    return !twin && old?.isEqualNode(section) ? take(old) : undefined;
  });
  const found = stayed.map((old, at) => old ?? take(alike[at]?.find((each) => free.has(each))));

  const left = [...free].map(([old, content]) => ({ old, phrases: phrasesOf(content) }));
  const candidates = news.flatMap((section, at) => {
    if (found[at]) return [];
    const own = phrasesOf(contents[at] ?? "");
    return left
      .filter(({ old }) => moduleOf(old) === moduleOf(section))
      .map(({ old, phrases }) => ({ at, old, likeness: overlap(own, phrases) }));
  });
  for (const { at, old } of candidates.sort((a, b) => b.likeness - a.likeness)) {
    if (!found[at] && free.delete(old)) found[at] = old;
  }
  return found;
}

/** Its markup, without what depends on where in a page it stands. */
function contentOf(section: HTMLElement): string {
  const html = section.outerHTML.replace(TABLE_NAMES, "").replace(LINKS, "");
  // `useId` counts on from the id of its section, which is digits and a dash.
  const ids = [section, ...section.querySelectorAll(SECTION)]
    .map(({ id }) => id)
    .filter((id) => /^\d+-\d+$/.test(id));
  return ids.length > 0 ? html.replace(new RegExp(`(${ids.join("|")})[\\di-]*`, "g"), "") : html;
}

/** `Math.random` is seeded by place, so only an id that has moved is surely its section's own. */
function movedIds(olds: HTMLElement[], news: HTMLElement[]): Set<string> {
  const placesOf = (sections: HTMLElement[]): Map<string, string> =>
    new Map(sections.flatMap((each) => idsIn(contentOf(each)).map((id) => [id, each.id] as const)));
  const before = placesOf(olds);
  const moved = [...placesOf(news)].filter(([id, place]) => (before.get(id) ?? place) !== place);
  return new Set(moved.map(([id]) => id));
}

/** Takes ids out wherever they occur. The text is added whole, since an id may be a word of it. */
function withoutIds(content: string, kept: Set<string>): string {
  const patterns = idsIn(content)
    .filter((id) => !kept.has(id))
    .sort((a, b) => b.length - a.length)
    .map((id) => id.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&"));
  const markup = content.replace(new RegExp(patterns.join("|") || "^", "g"), "");
  return markup + content.replace(NOT_TEXT, " ");
}

function idsIn(content: string): string[] {
  return [...new Set(content.match(IDS))];
}

/** Each word with the one before it. */
function phrasesOf(content: string): Set<string> {
  const words = content.match(/[\p{L}\p{N}]+/gu) ?? [];
  return new Set(words.map((word, at) => `${words[at - 1]} ${word}`));
}

function overlap(some: Set<string>, others: Set<string>): number {
  const shared = [...some].filter((phrase) => others.has(phrase)).length;
  return shared / (some.size + others.size - shared);
}
