// Rebuilds the documents of one watch from replies that spell out only their new parts.

import type { Part, Rendered, Section } from "./protocol.ts";

export class Assembler {
  /** Those of the last reply that had any, which the next one's numbers refer to. */
  private parts: Part[] = [];
  private hasShownOther = false;

  /** Undefined if a number refers to nothing, which only a reply that went missing can cause. */
  assemble(sent: (Part | number)[]): Pick<Rendered, "html" | "sections"> | undefined {
    const parts = sent.map((part) => (typeof part === "number" ? this.parts[part] : part));
    if (!parts.every((part) => part !== undefined)) return undefined;
    // By text, since a server that has forgotten the last reply spells out what is unchanged too.
    const earlier = new Map(this.hasShownOther ? [] : this.parts.map(({ id, html }) => [id, html]));
    const sections = parts.flatMap(({ id, html, at = [] }): Section[] =>
      id === undefined ? [] : [{ id, html, at, changed: earlier.get(id) !== html }],
    );
    this.parts = parts;
    this.hasShownOther = false;
    return { html: parts.map(({ html }) => html).join(""), sections };
  }

  /** After a document that came whole, such as a refusal's card, every section is news. */
  noteWholeDocument(): void {
    this.hasShownOther = true;
  }
}
