// Fills a plan's gaps.

import { Fragment } from "preact";
import { withEntities } from "./attributes.ts";
import type { Plan } from "./plan.ts";

/** On an element that stands for this many of a template's, between its root and a child. */
export interface Nesting {
  hiddenLevels?: number;
}

/**
 * The HTML, or a list of children if there is more for Preact to draw. Those are not made a
 * template's expressions, where the renderer puts commas around an `__html` that is no string.
 * Undefined if a value is one that only Preact can write.
 */
export function fillTemplate(
  { gaps, end }: Plan,
  values: unknown[],
): string | object[] | undefined {
  let children: object[] | undefined;
  let html = "";
  for (const { before, index, write, depth } of gaps) {
    const value = values[index];
    html += before;
    if (write) {
      const attribute = write(value);
      if (attribute === undefined) return undefined;
      html += attribute;
    } else if (typeof value === "string") html += withEntities(value);
    else if (typeof value === "number") html += value;
    else if (value != null && typeof value !== "boolean") {
      if (!isElementOrList(value)) return undefined;
      children ??= [];
      if (html) children.push(fragmentWith({ tpl: [html] }, 0));
      children.push(depth > 1 ? fragmentWith({ children: [value] }, depth - 1) : value);
      html = "";
    }
  }
  if (!children) return html + end;
  children.push(fragmentWith({ tpl: [html + end] }, 0));
  return children;
}

/** A signal looks like an element, but is read in another way where it is an only child. */
function isElementOrList(value: NonNullable<unknown>): value is object {
  if (typeof value !== "object" || "peek" in value) return false;
  return value.constructor === undefined || Array.isArray(value);
}

/** An island notes the elements around it and their keys, and `jsxTemplate` would add a key. */
function fragmentWith(props: object, hiddenLevels: number): object {
  return { type: Fragment, props, constructor: undefined, __: null, hiddenLevels };
}
