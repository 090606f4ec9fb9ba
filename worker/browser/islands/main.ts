// Brings each island on the page alive, whenever it arrives, and ends those that leave.

// An island may draw the page's first trigger.
import "../partials/main.ts";
import { remove } from "../nodes.ts";
import { islandOf, type Span } from "../spans.ts";
import { rescan, scriptUrl, watchPage } from "../watch.ts";
import { keepChildrenInPlace } from "./children.ts";
import { Island } from "./island.ts";

const islands = new Map<Span, Island>();

function start(span: Span): void {
  const [record, table] = islandOf(span) ?? [];
  // An island of another deploy may have another Preact, and so needs that deploy's runtime.
  if (!table || scriptUrl(table.runtime) !== import.meta.url) return;
  let context: object | undefined;
  for (let { outer } = span; outer; outer = outer.outer) {
    // It has to see the context of the island around it.
    if (islands.get(outer)?.isLoading) return;
    context ??= outer.context;
  }
  const island = new Island(span, context);
  islands.set(span, island);
  const shown = island.show(span);
  if (record?.children) void shown.then(rescan);
}

watchPage((spans) => {
  keepChildrenInPlace();
  for (const [span, island] of islands) {
    if (span.start.isConnected) continue;
    islands.delete(span);
    island.unmount();
  }
  for (const span of spans) if (!islands.has(span)) start(span);
  // They have done their work, and would count as children of their sections.
  remove([...document.querySelectorAll("script[data-islands]")]);
});
