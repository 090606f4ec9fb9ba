// Compares sections' markup, apart from what does not come from their content.

import { SECTION } from "../sections.ts";

/** A table of islands is named by its section's id and its props. */
const TABLE_NAMES = /"(table|name)":"\w+",(?="(index|build)")/g;
const LINKS = /\/deco\/render\?[^"]*|data-resolve-chain="[^"]*"/g;

/**
 * Most shops add a random number to each `useId`, so a section that is drawn again for its loader
 * differs each time. That is no change, unless the head has styles for those ids.
 */
export function isUnchanged(older: HTMLElement, newer: HTMLElement): boolean {
  if (older.isEqualNode(newer)) return true;
  if (older.id !== newer.id || withoutIds(older) !== withoutIds(newer)) return false;
  const head = older.ownerDocument.head.innerHTML;
  return !idsIn(older).some((id) => head.includes(id));
}

/** The same wherever in a page the section stands. */
export function contentOf(section: HTMLElement): string {
  return withoutIds(section).replace(LINKS, "");
}

/** `useId` counts on from the id of its section, which is digits and a dash. */
function withoutIds(section: HTMLElement): string {
  const own = idsIn(section).filter((id) => /^\d+-\d+$/.test(id));
  const html = section.outerHTML.replace(TABLE_NAMES, "");
  return own.length > 0 ? html.replace(new RegExp(`(${own.join("|")})[\\di-]*`, "g"), "") : html;
}

function idsIn(section: HTMLElement): string[] {
  return [section, ...section.querySelectorAll(SECTION)].map(({ id }) => id);
}
