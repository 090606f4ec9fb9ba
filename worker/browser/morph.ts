// Makes markup on the page like newer markup, keeping each node and island that both have.

import { updateAttributes } from "./attributes.ts";
import { type Bounds, contentOf, isElement, nodesOf, place, remove } from "./nodes.ts";
import { activate } from "./scripts.ts";
import { islandOf, keys, spans } from "./spans.ts";

/** Elements that were empty until a script filled them, such as a third party's widget. */
const filled = new WeakSet<Node>();

new MutationObserver((changes) => {
  for (const { target, previousSibling, nextSibling, removedNodes } of changes) {
    if (!previousSibling && !nextSibling && !removedNodes[0]) filled.add(target);
  }
}).observe(document, { childList: true, subtree: true });

/** Elements that the server has sent content for, which is therefore not a script's. */
const served = new WeakSet<Node>();

/** The first node of each unit among these siblings. A span is one unit. */
export function unitsOf(nodes: Iterable<ChildNode>): ChildNode[] {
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
function shapeOf(unit: ChildNode): string {
  const span = spans.get(unit);
  const [island] = (span && islandOf(span)) ?? [];
  if (island) return [island.script, island.export, keys.get(unit)].join();
  if (!isElement(unit)) return unit.nodeName + (unit.nodeType === 8 ? (unit as Comment).data : "");
  if (unit.matches("script,template,[data-partial-on]")) return unit.outerHTML;
  return unit.nodeName + unit.getAttribute(unit.matches("[data-manifest-key]") ? "id" : "type");
}

/** Tells a unit from its siblings. Many ids are random, so one that differs rules nothing out. */
function hintOf(unit: ChildNode): string | null | undefined {
  return keys.get(unit) ?? (isElement(unit) ? unit.id || unit.getAttribute("name") : null);
}

/** For each newer unit, the one on the page that stands for it: by hint, or else by order. */
function pair(olds: ChildNode[], news: ChildNode[]): Map<ChildNode, ChildNode> {
  const free = new Map<string, Set<ChildNode>>();
  for (const old of olds) {
    // An island that is not alive has nothing to keep.
    if (spans.get(old)?.kind === "island" && !spans.get(old)?.update) continue;
    const shape = shapeOf(old);
    free.set(shape, (free.get(shape) ?? new Set<ChildNode>()).add(old));
  }
  const pairs = new Map<ChildNode, ChildNode>();
  const take = (unit: ChildNode, fits: (old: ChildNode) => boolean): void => {
    const candidates = free.get(shapeOf(unit));
    for (const old of pairs.has(unit) ? [] : (candidates ?? [])) {
      if (!fits(old)) continue;
      candidates?.delete(old);
      pairs.set(unit, old);
      return;
    }
  };
  for (const unit of news.filter(hintOf)) take(unit, (old) => hintOf(old) === hintOf(unit));
  for (const unit of news) take(unit, (old) => !keys.has(old) || !keys.has(unit));
  return pairs;
}

/** `end` is the node that follows `oldNodes` in `parent`. */
function morphRun(parent: Node, oldNodes: ChildNode[], end: Node | null, newNodes: ChildNode[]) {
  const [olds, news] = [unitsOf(oldNodes), unitsOf(newNodes)];
  const pairs = pair(olds, news);
  const waiting = new Set(pairs.values());
  for (const old of olds) if (!waiting.has(old)) remove(wholeOf(old));

  let next = 0;
  for (const unit of news) {
    while (olds[next] && !waiting.has(olds[next] as ChildNode)) next++;
    const before = olds[next] ?? end;
    const old = pairs.get(unit);
    const nodes = wholeOf(old ?? unit);
    if (old !== before) place(nodes, parent, before);
    if (old) {
      waiting.delete(old);
      morph(old, unit);
    } else {
      activate(nodes);
    }
  }
}

export function morphContent(bounds: Bounds, newer: Bounds): void {
  morphRun(bounds.end.parentNode as Node, contentOf(bounds), bounds.end, contentOf(newer));
}

export function morph(unit: ChildNode, newer: ChildNode): void {
  const [span, newerSpan] = [spans.get(unit), spans.get(newer)];
  if (span && newerSpan) {
    if (span.update) span.update(newerSpan);
    else morphContent(span, newerSpan);
  } else if (isElement(unit)) {
    const key = keys.get(newer);
    if (key) keys.set(unit, key);
    else keys.delete(unit);
    updateAttributes(unit, newer as Element);
    if (newer.firstChild) served.add(unit);
    else if (filled.has(unit) && !served.has(unit)) return;
    morphRun(unit, [...unit.childNodes], null, [...newer.childNodes]);
  } else if (unit.nodeValue !== newer.nodeValue) {
    unit.nodeValue = newer.nodeValue;
  }
}
