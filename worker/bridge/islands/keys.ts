import type { VNode } from "preact";
import type { Nesting } from "../../site/templates/fill.ts";

/** `__` is the parent, which Preact sets as it draws. */
type Drawn = VNode & Nesting & { __?: Drawn | null };

/**
 * The key of an island, then of each element around it, so that a partial that reorders them moves
 * their state along. A component leaves no element, so its key counts for what it draws.
 */
export function keysAround(island: VNode): string[] | undefined {
  const levels: unknown[][] = [[]];
  for (let vnode: Drawn | null | undefined = island; vnode; vnode = vnode.__) {
    if (typeof vnode.type === "string") levels.push([]);
    for (let level = 0; level < (vnode.hiddenLevels ?? 0); level += 1) levels.push([]);
    if (vnode.key != null) levels.at(-1)?.push(vnode.key);
  }
  const used = levels.slice(0, levels.findLastIndex((keys) => keys.length > 0) + 1);
  return used.length > 0 ? used.map((keys) => keys.map(String).join("/")) : undefined;
}
