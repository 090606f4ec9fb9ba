// Gives a page the changes between two of the server's heads, and leaves what scripts have added.
// A partial only adds to a head, which would leave the old theme beside an edited one.

import { follows } from "../../../browser/nodes.ts";
import { hold, runs } from "./scripts.ts";

/** Their order decides which rule wins. */
const STYLES = "style,link[rel=stylesheet]";

export function updateHead(page: Document, older: Document, newer: Document): void {
  copyChangedAttributes(page.documentElement, older.documentElement, newer.documentElement);
  copyChangedAttributes(page.body, older.body, newer.body);
  if (older.head.isEqualNode(newer.head)) return;

  const [shown, sent] = [byMarkup(page.head), byMarkup(older.head)];
  let previous: Element | undefined;
  for (const element of [...newer.head.children]) {
    const markup = element.outerHTML;
    const isNew = !sent.get(markup)?.shift();
    const kept = shown.get(markup)?.shift();
    const next = kept ?? (isNew ? added(element) : undefined);
    if (!next) continue;
    if (!previous) {
      if (!kept) page.head.prepend(next);
    } else if (!kept || (kept.matches(STYLES) && !follows(kept, previous))) {
      previous.after(next);
    }
    if (!previous || follows(next, previous)) previous = next;
  }
  for (const [markup, gone] of sent) {
    for (const element of shown.get(markup)?.slice(0, gone.length) ?? []) element.remove();
  }
}

function added(element: Element): Element {
  return runs(element) ? hold(element) : element;
}

function byMarkup(head: Element): Map<string, Element[]> {
  const found = new Map<string, Element[]>();
  for (const element of head.children) {
    const markup = element.outerHTML;
    found.set(markup, [...(found.get(markup) ?? []), element]);
  }
  return found;
}

function copyChangedAttributes(element: Element, older: Element, newer: Element): void {
  for (const { name } of older.attributes) {
    if (!newer.hasAttribute(name)) element.removeAttribute(name);
  }
  for (const attribute of newer.attributes) {
    if (attribute.value === older.getAttribute(attribute.name)) continue;
    element.setAttributeNode(attribute.cloneNode() as Attr);
  }
}
