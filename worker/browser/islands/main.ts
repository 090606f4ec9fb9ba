// Brings each island on the page alive, whenever it arrives, and ends those that leave.

// An island may draw the page's first trigger.
import "../partials/main.ts";
import { remove } from "../nodes.ts";
import { islandOf, type Span, scriptUrl } from "../spans.ts";
import { pageSpans, watchPage } from "../watch.ts";
import { startIsland } from "./island.ts";

/** The function that ends each island. */
const started = new Map<Span, () => void>();
const loading = new Set<Span>();

function start(span: Span): void {
  const [record, table] = islandOf(span) ?? [];
  // An island of another deploy may have another Preact, and so needs that deploy's runtime.
  if (!table || scriptUrl(table.runtime) !== import.meta.url) return;
  let context: object | undefined;
  for (let { outer } = span; outer; outer = outer.outer) {
    // It has to see the context of the island around it.
    if (loading.has(outer)) return;
    context ??= outer.context;
  }
  loading.add(span);
  started.set(
    span,
    startIsland(span, context, () => loading.delete(span) && record?.children && update()),
  );
}

function update(): void {
  for (const [span, end] of started) {
    if (!span.start.isConnected && started.delete(span)) end();
  }
  for (const span of pageSpans()) if (!started.has(span)) start(span);
  // They have done their work, and would count as children of their sections.
  remove(document.querySelectorAll("script[data-islands]"));
}

watchPage(update);
