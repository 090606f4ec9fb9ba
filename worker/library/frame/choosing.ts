// Choosing a section in a preview, and showing which one is chosen.

import { moduleOf, SECTION, sectionAround, sectionsIn } from "./sections.ts";

/** A section within another: its module, and how many of that module come before it there. */
export interface InnerSection {
  key: string;
  index: number;
}

export interface ClickedSection {
  /** That of the outermost section. */
  id: string;
  /** From there inwards, to the one that was clicked. */
  inner: InnerSection[];
}

const COLOUR = "#4f46e5";

/** It only listens, so the click still does what it would. */
export function followSectionClicks(view: Window, report: (clicked: ClickedSection) => void): void {
  let lastTime: number | undefined;
  const onClick = ({ isTrusted, target, timeStamp }: MouseEvent): void => {
    // A label passes its click on to a control, which may be in another section.
    if (!isTrusted || timeStamp === lastTime) return;
    lastTime = timeStamp;
    let section = (target as Element).closest?.<HTMLElement>(SECTION);
    if (!section) return;
    const inner: InnerSection[] = [];
    for (let outer = sectionAround(section); outer; outer = sectionAround(outer)) {
      const key = moduleOf(section);
      const alike = sectionsIn(outer).filter((each) => moduleOf(each) === key);
      inner.unshift({ key, index: alike.indexOf(section) });
      section = outer;
    }
    report({ id: section.id, inner });
  };
  view.addEventListener("click", onClick, { capture: true });
}

/** Returns the function that takes the outline away. It is a style sheet, so no markup changes. */
export function outline(inner: Document, id: string): () => void {
  const view = inner.defaultView;
  if (!view) return () => {};
  const sheet = new view.CSSStyleSheet();
  // What is positioned in a section covers its outline, so a box is laid over it where that can be.
  sheet.replaceSync(`
    #${CSS.escape(id)} { outline: 3px solid ${COLOUR}; outline-offset: -3px; anchor-name: --chosen }
    @supports (anchor-name: --chosen) {
      html::after {
        content: ""; position: absolute; z-index: 2147483647; pointer-events: none;
        position-anchor: --chosen; inset: anchor(top) anchor(right) anchor(bottom) anchor(left);
        box-shadow: inset 0 0 0 3px ${COLOUR};
      }
    }`);
  inner.adoptedStyleSheets = [...inner.adoptedStyleSheets, sheet];
  return () => {
    if (!inner.defaultView) return;
    inner.adoptedStyleSheets = inner.adoptedStyleSheets.filter((each) => each !== sheet);
  };
}

/** Does nothing if the section is whole in view, or fills half of it. */
export function scrollToSection(inner: Document, id: string): void {
  const section = inner.getElementById(id);
  const room = inner.defaultView?.innerHeight;
  if (!section || !room) return;
  const { top, bottom, height } = section.getBoundingClientRect();
  if (Math.min(bottom, room) - Math.max(top, 0) >= Math.min(height, room / 2) - 1) return;
  // The library's own method, since the frame's does nothing until the user goes into it.
  Element.prototype.scrollIntoView.call(section, {
    block: height < room ? "center" : "start",
    behavior: "instant",
  });
}
