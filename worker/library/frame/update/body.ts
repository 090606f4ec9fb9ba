// Readies a newer body and the page for the morph that partials use, and says what to morph.

import { KEPT } from "../../../markers.ts";
import { moduleOf, SECTION, sectionAround, sectionsIn } from "../sections.ts";
import { pairSections } from "./pairing.ts";
import { renew } from "./renew.ts";
import { hold, runs } from "./scripts.ts";
import { hasWritten } from "./writes.ts";

/** htmx fetches for these by itself, once for each element. */
const FETCHES_ONCE = ["load", "revealed", "intersect"]
  .map((event) => `[hx-trigger*=${event}],[data-hx-trigger*=${event}]`)
  .join();
const EDITED = "v-edited";

/** Siblings on the page, the node that follows them, and what they are to become. */
export type Stretch = [parent: Node, shown: ChildNode[], end: Node | null, newer: ChildNode[]];

export interface Plan {
  stretches: Stretch[];
  /** The sections on the page that are left as they are. */
  kept: Set<Element>;
  /** To call after the morph. */
  finish(): void;
}

/** `older` is the body that the server sent last, as it was sent. */
export function planUpdate(page: HTMLElement, older: HTMLElement, newer: HTMLElement): Plan {
  const [oldRuns, newRuns] = [runsOf(older), runsOf(newer)];
  const isLayoutSame = layoutOf(older) === layoutOf(newer);
  const pairs = pairSections(older, newer);
  const shown = findShown(page, older);
  const kept = new Set<Element>();
  const opened: Element[] = [];
  const writers = [...page.querySelectorAll("script")].filter(hasWritten);

  const prepare = (section: HTMLElement): void => {
    const old = pairs.get(section);
    const copies = (old && shown.get(old)) ?? [];
    const [element] = copies;
    if (old && element && old.isEqualNode(section)) {
      section.setAttribute(KEPT, "");
      for (const copy of copies) kept.add(copy);
      return;
    }
    if (old && element && startsAfresh(old, section)) {
      const wereOpen =
        ownOf(old, "details[open]").length > 0 ? [] : ownOf(element, "details[open]");
      const renewed = renew(element);
      opened.push(...wereOpen.flatMap((details) => renewed.get(details) ?? []));
      copies[0] = renewed.get(element) as Element;
      scriptsOf(section).forEach(hold);
    } else {
      holdNewScripts(element && old, section, writers);
      if (element) fetchAgain(element, section);
    }
    sectionsIn(section).forEach(prepare);
  };
  holdNewScripts(older, newer, writers);
  sectionsIn(newer).forEach(prepare);

  // The morph knows a section by its id.
  const ids = new Map<Element, string>([...pairs].map(([section, old]) => [old, section.id]));
  for (const [old, copies] of shown) {
    const id = ids.get(old) ?? "";
    for (const copy of copies) if (copy.id !== id) copy.id = id;
  }

  const stretches = oldRuns.map((run, at) =>
    stretchOf(
      run.map((old) => shown.get(old) ?? []),
      kept,
      newRuns[at] ?? [],
    ),
  );
  // Only then is what scripts have added around the sections, such as a portal, given up.
  const needsWhole = !isLayoutSame || stretches.includes(undefined);
  return {
    stretches: needsWhole
      ? [[page, [...page.childNodes], null, [...newer.childNodes]]]
      : (stretches as Stretch[]),
    kept,
    finish: () => {
      for (const details of opened) details.setAttribute("open", "");
      // The markup around it changed too much for the morph to keep it.
      for (const section of page.querySelectorAll(`[${KEPT}]`)) {
        section.removeAttribute(KEPT);
        [...section.querySelectorAll("script:not([src])")].filter(runs).forEach(hold);
      }
    },
  };
}

/** The elements on the page for each section that was sent. A partial that appends adds more. */
function findShown(page: Element, older: Element): Map<Element, Element[]> {
  const olds = [...older.querySelectorAll<HTMLElement>(SECTION)];
  const sent = new Map(olds.map((old) => [old.id, old]));
  const shown = new Map<Element, Element[]>();
  const strangers: HTMLElement[] = [];
  for (const element of page.querySelectorAll<HTMLElement>(SECTION)) {
    const old = sent.get(element.id);
    if (old) shown.set(old, [...(shown.get(old) ?? []), element]);
    else strangers.push(element);
  }
  // A section that htmx fetches from a preview comes back under another id.
  for (const old of olds.filter((each) => !shown.has(each))) {
    const outer = sectionAround(old);
    const outers: unknown[] = outer ? (shown.get(outer) ?? []) : [null];
    const at = strangers.findIndex(
      (each) => moduleOf(each) === moduleOf(old) && outers.includes(sectionAround(each)),
    );
    if (at >= 0) shown.set(old, strangers.splice(at, 1));
  }
  return shown;
}

/** The outermost sections, in groups that have nothing between them. */
function runsOf(body: Element): HTMLElement[][] {
  const found: HTMLElement[][] = [];
  for (const section of sectionsIn(body)) {
    const run = found.at(-1);
    if (run?.at(-1) === section.previousSibling) run.push(section);
    else found.push([section]);
  }
  return found;
}

/** What lies around the sections, with a mark for each run of them. */
function layoutOf(parent: Element): string {
  const describe = (node: Node): string => {
    if (node.nodeType !== Node.ELEMENT_NODE) return JSON.stringify([node.nodeType, node.nodeValue]);
    const element = node as Element;
    if (element.matches(SECTION)) return "\0";
    if (!element.querySelector(SECTION)) return element.outerHTML;
    const attributes = [...element.attributes].map(({ name, value }) => [name, value]);
    return `${element.localName}${JSON.stringify(attributes)}(${layoutOf(element)})`;
  };
  return [...parent.childNodes].map(describe).join("").replace(/\0+/g, "\0");
}

/** Undefined if a script has taken a section of the run away. */
function stretchOf(run: Element[][], kept: Set<Element>, newer: Element[]): Stretch | undefined {
  const parent = run[0]?.[0]?.parentNode;
  if (!parent || run.some(([first]) => first?.parentNode !== parent)) return undefined;
  const shown = run.flatMap((copies) =>
    kept.has(copies[0] as Element) ? copies.slice(0, 1) : copies,
  );
  return [parent, shown, run.flat().at(-1)?.nextSibling ?? null, newer];
}

/**
 * A section with scripts is what they make of its markup, so a change to either runs them again.
 * Not so beside an island, whose effects may have put listeners on the same elements.
 */
function startsAfresh(old: HTMLElement, section: HTMLElement): boolean {
  const hasIsland = (each: Element): boolean => ownOf(each, "script[data-islands]").length > 0;
  const hasScripts = (each: Element): boolean =>
    scriptsOf(each).length > 0 || ownOf(each, FETCHES_ONCE).length > 0;
  return [old, section].some(hasScripts) && ![old, section].every(hasIsland);
}

/** For elements that stay: htmx takes one on anew when any of its attributes has changed. */
function fetchAgain(shown: Element, section: Element): void {
  for (const each of ownOf(shown, FETCHES_ONCE)) each.removeAttribute("data-hx-revealed");
  for (const each of ownOf(section, FETCHES_ONCE)) each.setAttribute(EDITED, `${Math.random()}`);
}

/** `writers` count as new. */
function holdNewScripts(older: Element | undefined, newer: Element, writers: Element[]): void {
  const known = new Set(older && scriptsOf(older).map(({ outerHTML }) => outerHTML));
  for (const { outerHTML } of writers) known.delete(outerHTML);
  for (const script of scriptsOf(newer)) if (!known.has(script.outerHTML)) hold(script);
}

function scriptsOf(root: Element): HTMLScriptElement[] {
  return ownOf(root, "script").filter(runs);
}

/** Those in a section or a body that are not in a section within it. */
function ownOf(root: Element, selector: string): Element[] {
  const own = root.closest(SECTION);
  return [...root.querySelectorAll(selector)].filter((each) => sectionAround(each) === own);
}
