// Turns a shape into constant HTML and the gaps in it, once.

import { linkMarks } from "../fresh/active-links.ts";
import {
  type AttributeWriter,
  attributeWriter,
  handlerWriter,
  withEntities,
} from "./attributes.ts";
import { HANDLER_NAME, type Shape, type ShapeChild, type ShapeValue, VOID_TAGS } from "./shape.ts";

export interface Gap {
  /** The HTML between the last gap and this one. */
  before: string;
  index: number;
  /** Absent for a child. */
  write: AttributeWriter | undefined;
  /** How many of the template's elements are around a child. */
  depth: number;
}

export interface Plan {
  gaps: Gap[];
  end: string;
}

/** preact/compat moves `class` to the end, and drops one that is falsy. */
export function planTemplate(root: Shape, hasCompat: boolean): Plan {
  const gaps: Gap[] = [];
  let html = "";

  const addGap = (index: number, write?: AttributeWriter, depth = 0): void => {
    gaps.push({ before: html, index, write, depth });
    html = "";
  };
  const addAttribute = (value: ShapeValue, write: AttributeWriter): void => {
    if (typeof value === "string") html += write(value);
    else addGap(value, write);
  };
  const addAttributes = ({ tag, attributes }: Shape): void => {
    for (const [name, value] of Object.entries(attributes)) {
      const written = name === "className" ? "class" : name === "htmlFor" ? "for" : name;
      if (hasCompat && written === "class") continue;
      addAttribute(value, HANDLER_NAME.test(name) ? handlerWriter : attributeWriter(written));
    }
    const { href, class: classes = attributes.className } = attributes;
    if (hasCompat && classes !== undefined) {
      const write = attributeWriter("class");
      addAttribute(classes, (value) => (value ? write(value) : ""));
    }
    if (tag !== "a" || href === undefined) return;
    if (typeof href === "number") addGap(href, writeLinkMarks);
    // The marks depend on the page, even where the link is a constant.
    else addGap(0, () => writeLinkMarks(href));
  };
  const add = (child: ShapeChild, depth: number): void => {
    if (typeof child === "string") html += withEntities(child);
    else if (typeof child === "number") addGap(child, undefined, depth);
    else {
      html += `<${child.tag}`;
      addAttributes(child);
      const isVoid = VOID_TAGS.test(child.tag);
      html += isVoid ? "/>" : ">";
      for (const inner of [child.children ?? []].flat()) add(inner, depth + 1);
      if (!isVoid) html += `</${child.tag}>`;
    }
  };

  add(root, 0);
  return { gaps, end: html };
}

function writeLinkMarks(href: unknown): string {
  const marks = linkMarks(href);
  if (!marks) return "";
  return Object.entries(marks).reduce((html, [name, value]) => `${html} ${name}="${value}"`, "");
}
