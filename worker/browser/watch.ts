// Follows the page's markup, whoever changes it: htmx, a partial, an island or a site's script.

import { parseDocument } from "./nodes.ts";
import { findSpans, newReply, type Span } from "./spans.ts";

const SWAPPED = ":is([data-manifest-key],[hx-swap-oob]):not([data-manifest-key] *)";

let swapped = newReply();

/** The page's spans. Those that are new came together, unless a partial has claimed them. */
export function pageSpans(): Span[] {
  return findSpans(document, newReply(swapped.tables));
}

/** Calls `listener` now, and whenever nodes come or go. */
export function watchPage(listener: (changes: MutationRecord[]) => void): void {
  new MutationObserver(listener).observe(document, { childList: true, subtree: true });
  listener([]);
}

watchPage(pageSpans);

document.addEventListener("htmx:beforeSwap", (event) => {
  const { detail } = event as CustomEvent<{ serverResponse: string; xhr: XMLHttpRequest }>;
  const reply = parseDocument(detail.serverResponse);
  // `hx-select` can take an island from a reply and leave its table behind.
  swapped = newReply();
  findSpans(reply, swapped);
  // A section comes inside the site's layout, which the page has already.
  if (
    detail.xhr.responseURL.includes("/deco/render") &&
    reply.querySelector("[data-manifest-key]")
  ) {
    reply.body.replaceChildren(...reply.querySelectorAll(SWAPPED));
    detail.serverResponse = reply.documentElement.outerHTML;
  }
});
