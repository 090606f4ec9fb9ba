// Updates the page with each section and `<Partial>` of a reply.

import { morph, unitsOf } from "../morph.ts";
import { contentOf, matches, remove } from "../nodes.ts";
import { activate } from "../scripts.ts";
import { type Span, spans } from "../spans.ts";
import { pageSpans } from "../watch.ts";

const SECTION = "[data-manifest-key]";

export interface Update {
  /** For sections. A `<Partial>` has its own. */
  mode: string | null;
  /** Counts requests, so that a slow reply does not undo a later one. */
  turn: number;
  trigger?: Element;
  /** The reply is to a section's own link, and not a page. */
  isSection: boolean;
}

/** When each region on the page was last replaced. */
const turns = new WeakMap<Node, number>();

export function updateRegions(nodes: Iterable<ChildNode>, update: Update): void {
  for (const unit of unitsOf(nodes)) {
    const span = spans.get(unit);
    const isDone = span
      ? updatePartial(span, update)
      : matches(unit, SECTION) && updateSection(unit, update);
    if (!isDone) updateRegions(span ? contentOf(span) : unit.childNodes, update);
  }
}

function updatePartial(newer: Span, update: Update): boolean {
  const { name, mode } = newer.marker;
  const nodes = contentOf(newer);
  if (newer.kind !== "partial") return false;
  // A layout's `<Partial>` around the page comes with one section in it, in place of them all.
  if (update.isSection && nodes.some((node) => matches(node, `${SECTION},:has(${SECTION})`)))
    return false;
  const span = pageSpans().find(({ marker }) => marker.name === name);
  if (!span) return false;
  if (mode === "append") span.end.before(...nodes);
  else if (mode === "prepend") span.start.after(...nodes);
  else return replace(span.start, newer.start, [], update);
  activate(nodes);
  return true;
}

function updateSection(newer: Element, update: Update): boolean {
  const target = findTarget(newer, update);
  if (!target) return false;
  newer.id = target.id;
  // Those that were appended or prepended have its id too.
  const all = [...(target.parentNode as Element).children].filter(({ id }) => id === target.id);
  const [first = target, ...others] = all;
  if (update.mode === "append") all.at(-1)?.after(newer);
  else if (update.mode === "prepend") first.before(newer);
  else return replace(first, newer, others, update);
  activate([newer]);
  return true;
}

function findTarget(newer: Element, { trigger, isSection }: Update): Element | null | undefined {
  const byId = `${SECTION}[id="${CSS.escape(newer.id)}"]`;
  // A section that is not saved, as in a preview, comes back under another id.
  return (
    trigger?.closest(byId) ??
    document.querySelector(byId) ??
    (isSection ? trigger?.closest(SECTION) : null)
  );
}

function replace(old: ChildNode, newer: ChildNode, others: Element[], { turn }: Update): true {
  if (turn > (turns.get(old) ?? 0)) {
    turns.set(old, turn);
    remove(others);
    morph(old, newer);
  }
  return true;
}
