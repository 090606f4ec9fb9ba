// What an update has to know of a page's islands.

import { islandOf, type Reply, type Span } from "../../../browser/spans.ts";
import { identityOf } from "../../../markers.ts";

/**
 * Lets the islands of a newer reply go on sharing an object or a signal with those on the page, as
 * long as the table that holds it is the same.
 */
export function shareValues(shown: Span[], newer: Reply): void {
  for (const reply of new Set(shown.map((span) => span.reply))) {
    for (const [name, table] of Object.entries(reply.tables)) {
      if (JSON.stringify(table.shared) !== JSON.stringify(newer.tables[name]?.shared)) continue;
      // A table is named by its entries.
      table.entries.forEach((_, index) => {
        const identity = identityOf(name, index);
        if (identity in reply.values) newer.values[identity] = reply.values[identity];
      });
    }
  }
}

/**
 * Call it before an update, and its result after, with the file of an island that had failed. An
 * island that is drawn again reports a failure anew, and one that is left alone does not.
 */
export function failuresLeft(
  shown: Span[],
  isKept: (node: Node) => boolean,
): (file: string) => boolean {
  const islands = shown.map((span) => ({
    file: islandOf(span)?.[0].file,
    start: span.start,
    isDead: !span.update,
    isKept: isKept(span.start),
  }));
  return (file) => {
    const own = islands.filter((island) => island.file === file);
    const dead = own.filter(({ isDead }) => isDead);
    // An island whose effect threw is still alive.
    const left = dead.length > 0 ? dead : own.filter(({ isKept }) => isKept);
    return left.some(({ start }) => start.isConnected);
  };
}
