// Follows the page's markup, whoever changes it: htmx, a partial, an island or a site's script.

import { parseDocument } from "./nodes.ts";
import { findSpans, islandOf, newReply, type Span } from "./spans.ts";

const listeners: ((spans: Span[]) => void)[] = [];
const runtimes = new Set<string>();
let swapped = newReply();

/** Calls `listener` with the page's spans, now and after each change. */
export function watchPage(listener: (spans: Span[]) => void): void {
  listeners.push(listener);
  rescan();
}

export function rescan(): void {
  const spans = findSpans(document, newReply(swapped.tables));
  for (const span of spans) {
    // The page may have had no island so far, or be older than the last deploy.
    const runtime = islandOf(span)?.[1].runtime;
    if (runtime && !runtimes.has(runtime)) {
      runtimes.add(runtime);
      void loadScript(runtime);
    }
  }
  for (const listener of listeners) listener(spans);
}

export function scriptUrl(name: string): string {
  return new URL(encodeURIComponent(name), import.meta.url).href;
}

export function loadScript(name: string): Promise<Record<string, unknown>> {
  return import(scriptUrl(name));
}

new MutationObserver(rescan).observe(document, { childList: true, subtree: true });

// `hx-select` can take an island from a reply and leave its table behind.
document.addEventListener("htmx:beforeSwap", (event) => {
  const html = String((event as CustomEvent).detail.serverResponse);
  if (!html.includes("v:table")) return;
  swapped = newReply();
  findSpans(parseDocument(html), swapped);
});
