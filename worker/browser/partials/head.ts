// Merges a reply's head into the page's.

import { runnable, wireHtmx } from "../scripts.ts";

const MERGED = "meta[name],meta[property],style,link[rel=stylesheet],link[rel=modulepreload]";

function subjectOf(element: Element): string | null {
  const { name, href, textContent } = element as HTMLAnchorElement;
  return element.getAttribute("property") || name || href || textContent;
}

export function mergeHead({ head, title }: Document): void {
  if (title) document.title = title;
  const olds = new Set(document.head.querySelectorAll(MERGED));
  for (const element of head.querySelectorAll(MERGED)) {
    // Each stands for one only, since there may be several of `og:image`.
    const old = [...olds].find((one) => subjectOf(one) === subjectOf(element));
    if (!old) document.head.append(element);
    else if (olds.delete(old) && old.matches("meta") && !old.isEqualNode(element))
      old.replaceWith(element);
  }
  addHtmx(head);
}

/** A reply that uses htmx has it in its head, and the page may not. No other script there runs. */
function addHtmx(head: Element): void {
  if (globalThis.htmx || document.querySelector("script[src*='/htmx.org']")) return;
  for (const script of head.querySelectorAll("script")) {
    if (!/\/htmx\.org|"hx-ext"/.test(script.outerHTML)) continue;
    const copy = runnable(script);
    // htmx starts by itself only if it loads before the page is parsed, or after it is complete.
    copy.onload = wireHtmx;
    document.head.append(copy);
  }
}
