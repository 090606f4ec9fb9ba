// Gives a section new elements in place of its own, so that its scripts can run again without
// doubling their listeners. Typed text, choices, scroll positions and the focus go along.

import { place } from "../../../browser/nodes.ts";
import { SECTION } from "../sections.ts";

/** A copy of these would load again or lose its content. A section within decides for itself. */
const LEFT_ALONE = `${SECTION},iframe,video,audio,script,style,link,template,noscript`;

/** Each element's copy. */
export type Copies = Map<Element, Element>;

export function renew(section: Element): Copies {
  const elements = ownElements(section);
  const focused = section.ownerDocument.activeElement as HTMLInputElement;
  const { selectionStart, selectionEnd } = focused;
  const states = elements.map((element) => {
    const { scrollLeft: left, scrollTop: top, selectedIndex } = element as HTMLSelectElement;
    return { element, left, top, selectedIndex, isChosen: element.matches(":checked") };
  });

  const copies: Copies = new Map();
  for (const element of elements) {
    const copy = element.cloneNode() as Element;
    element.before(copy);
    place([...element.childNodes], copy, null);
    element.parentNode?.removeChild(element);
    copies.set(element, copy);
  }

  for (const { element, left, top, selectedIndex, isChosen } of states) {
    const copy = copies.get(element) as HTMLSelectElement;
    if (left || top) copy.scrollTo({ left, top, behavior: "instant" });
    if (element.matches("select:not([multiple])")) copy.selectedIndex = selectedIndex;
    if (copy.matches("select[multiple] option")) Object.assign(copy, { selected: isChosen });
  }
  const heir = copies.get(focused) as HTMLInputElement | undefined;
  heir?.focus({ preventScroll: true });
  if (typeof selectionStart === "number") heir?.setSelectionRange(selectionStart, selectionEnd);
  return copies;
}

/** The innermost first, so that each node is moved once. */
function ownElements(element: Element): Element[] {
  // Not `children`, which a form's field of that name hides.
  const children = [...element.querySelectorAll(`:scope > :not(${LEFT_ALONE})`)];
  return [...children.flatMap(ownElements), element];
}
