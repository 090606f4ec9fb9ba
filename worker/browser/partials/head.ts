// Merges a reply's head into the page's.

import { runnable } from "../scripts.ts";

/** A later reply changes these. */
const DESCRIPTIONS = "meta[name],meta[property],link[rel=canonical]";
/** A later reply can only add to these. */
const RESOURCES = "link[rel=stylesheet],link[rel=modulepreload],style";

function subjectOf(element: Element): string | null {
  return element.getAttribute("name") ?? element.getAttribute("property");
}

function sourceOf(element: Element): string | null {
  return element.getAttribute("href") ?? element.textContent;
}

export function mergeHead({ head, title }: Document): void {
  if (title) document.title = title;

  const described = [...document.head.querySelectorAll(DESCRIPTIONS)];
  for (const element of head.querySelectorAll(DESCRIPTIONS)) {
    const index = described.findIndex((old) => subjectOf(old) === subjectOf(element));
    const [old] = index < 0 ? [] : described.splice(index, 1);
    if (!old) document.head.append(element);
    else if (!old.isEqualNode(element)) old.replaceWith(element);
  }

  const loaded = new Set([...document.head.querySelectorAll(RESOURCES)].map(sourceOf));
  for (const element of head.querySelectorAll(RESOURCES)) {
    if (!loaded.has(sourceOf(element))) document.head.append(element);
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
    copy.onload = () => globalThis.htmx?.process(document.body);
    document.head.append(copy);
  }
}
