// Follows the page's markup, whoever changes it: htmx, a partial, an island or a site's script.

import { parseDocument } from "./nodes.ts";
import { findSpans, newReply, type Span } from "./spans.ts";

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

// `hx-select` can take an island from a reply and leave its table behind.
document.addEventListener("htmx:beforeSwap", (event) => {
  swapped = newReply();
  findSpans(parseDocument((event as CustomEvent).detail.serverResponse), swapped);
});
