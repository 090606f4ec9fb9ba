// Finds which section of an older document each section of a newer one was. Ids cannot tell: they
// name a place in a page, so adding or moving one section gives other ids to many.

import { moduleOf, SECTION, sectionsIn } from "../sections.ts";

/** A table of islands is named by its section's id and its props. */
const TABLE_NAMES = /"(table|name)":"\w+",(?="(index|build)")/g;
const LINKS = /\/deco\/render\?[^"]*|data-resolve-chain="[^"]*"/g;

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
  const free = new Map(olds.map((old) => [old, contentOf(old)]));
  const contents = news.map(contentOf);
  const found = contents.map((content) => {
    const old = olds.find((each) => free.get(each) === content);
    if (old) free.delete(old);
    return old;
  });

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

/** Each word with the one before it. */
function phrasesOf(content: string): Set<string> {
  const words = content.match(/[\p{L}\p{N}]+/gu) ?? [];
  return new Set(words.map((word, at) => `${words[at - 1]} ${word}`));
}

function overlap(some: Set<string>, others: Set<string>): number {
  const shared = [...some].filter((phrase) => others.has(phrase)).length;
  return shared / (some.size + others.size - shared);
}
