// Fills a plan's gaps, in the form in which preact-render-to-string takes a template.

import { Fragment } from "preact";
import { withEntities } from "./attributes.ts";
import type { Plan } from "./plan.ts";

export interface Filled {
  /** HTML, with one of `nested` after each piece but the last. */
  pieces: string[];
  nested: object[];
}

/** On an element that stands for this many of a template's, between its root and a child. */
export interface Nesting {
  hiddenLevels?: number;
}

/** Undefined if a value is one that only Preact can write. */
export function fillTemplate({ gaps, end }: Plan, values: unknown[]): Filled | undefined {
  const pieces: string[] = [];
  const nested: object[] = [];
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
      pieces.push(html);
      nested.push(depth > 1 ? nestedUnder(depth - 1, value) : value);
      html = "";
    }
  }
  pieces.push(html + end);
  return { pieces, nested };
}

/** A signal looks like an element, but is read in another way where it is an only child. */
function isElementOrList(value: NonNullable<unknown>): value is object {
  if (typeof value !== "object" || "peek" in value) return false;
  return value.constructor === undefined || Array.isArray(value);
}

const NO_PIECES = [""];

/** An island counts the elements around it. `jsxTemplate` would add a key, which it notes too. */
function nestedUnder(hiddenLevels: number, child: object): Nesting {
  const props = { tpl: NO_PIECES, exprs: [child] };
  const element = { type: Fragment, props, constructor: undefined, __: null, hiddenLevels };
  return element;
}
