// Makes markup on the page like newer markup, keeping each node and island that both have.

import type { KEPT } from "../markers.ts";
import { updateAttributes } from "./attributes.ts";
import { contentOf, matches, nodesOf, place, remove } from "./nodes.ts";
import { activate } from "./scripts.ts";
import { islandOf, keys, spans } from "./spans.ts";
import { watchPage } from "./watch.ts";

/** Whether an element was empty until a script filled it, as with a third party's widget. */
const isScripted = new WeakMap<Node, boolean>();

watchPage((changes) => {
  for (const { target, previousSibling, nextSibling, removedNodes } of changes) {
    const wasEmpty = !(previousSibling || nextSibling || removedNodes[0]);
    isScripted.set(target, isScripted.get(target) ?? wasEmpty);
  }
});

type Run = Iterable<ChildNode>;

/** The first node of each unit among these siblings. A span is one unit. */
export function unitsOf(nodes: Run): ChildNode[] {
  const units: ChildNode[] = [];
  let skipTo: Node | undefined;
  for (const node of nodes) {
    if (!skipTo) {
      units.push(node);
      skipTo = spans.get(node)?.end;
    }
    if (node === skipTo) skipTo = undefined;
  }
  return units;
}

function wholeOf(unit: ChildNode): ChildNode[] {
  return nodesOf(spans.get(unit) ?? { start: unit, end: unit });
}

/** A unit can only become one of the same shape. */
function shapeOf(unit: ChildNode): unknown {
  const span = spans.get(unit);
  const [island] = (span && islandOf(span)) ?? [];
  if (island) return island.script + island.export + keys.get(unit);
  if (matches(unit, "script,template,[data-partial-on]")) return unit.outerHTML;
  if (matches(unit, "[data-manifest-key]")) return unit.id;
  return span ? unit.nodeValue : unit.nodeName + (unit as HTMLInputElement).type;
}

/** Tells a unit from its siblings. Many ids are random, so one that differs rules nothing out. */
function hintOf(unit: ChildNode): unknown {
  return keys.get(unit) || (unit as Element).id || (unit as HTMLInputElement).name;
}

/** For each newer unit, the one on the page that stands for it: by hint, or else by order. */
function pair(olds: ChildNode[], news: ChildNode[]): (ChildNode | undefined)[] {
  // An island that is not alive has nothing to keep.
  const free = olds.filter((old) => spans.get(old)?.kind !== "island" || spans.get(old)?.update);
  const take = (unit: ChildNode, fits: (old: ChildNode) => boolean): ChildNode | undefined => {
    const shape = shapeOf(unit);
    const index = free.findIndex((old) => fits(old) && shapeOf(old) === shape);
    return index < 0 ? undefined : free.splice(index, 1)[0];
  };
  const hinted = news.map((unit) =>
    hintOf(unit) ? take(unit, (old) => hintOf(old) === hintOf(unit)) : undefined,
  );
  return news.map(
    (unit, at) => hinted[at] ?? take(unit, (old) => !keys.get(old) || !keys.get(unit)),
  );
}

/** `end` is the node that follows `oldNodes` in `parent`. */
export function morphRun(parent: Node, oldNodes: Run, end: Node | null, newNodes: Run): void {
  const [olds, news] = [unitsOf(oldNodes), unitsOf(newNodes)];
  const pairs = pair(olds, news);
  const waiting = new Set(olds);
  for (const old of olds) {
    if (!pairs.includes(old) && waiting.delete(old)) remove(wholeOf(old));
  }
  news.forEach((unit, at) => {
    const [before = end] = waiting;
    const old = pairs[at];
    const nodes = wholeOf(old ?? unit);
    if (old !== before) place(nodes, parent, before);
    if (old && waiting.delete(old)) morph(old, unit);
    else activate(nodes);
  });
}

export function morph(unit: ChildNode, newer: ChildNode): void {
  const [span, newerSpan] = [spans.get(unit), spans.get(newer)];
  if (span && newerSpan) {
    if (span.update) span.update(newerSpan);
    else morphRun(span.end.parentNode as Node, contentOf(span), span.end, contentOf(newerSpan));
  } else if (matches(unit, "*")) {
    if (matches(newer, "[v-kept]" satisfies `[${typeof KEPT}]`)) return;
    keys.set(unit, keys.get(newer));
    updateAttributes(unit, newer as Element);
    if (!newer.firstChild && isScripted.get(unit)) return;
    if (newer.firstChild) isScripted.set(unit, false);
    morphRun(unit, unit.childNodes, null, newer.childNodes);
  } else if (unit.nodeValue !== newer.nodeValue) {
    unit.nodeValue = newer.nodeValue;
  }
}
