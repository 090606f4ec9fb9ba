// Writes JSON in the manner of the text that it replaces, so that a diff shows only what changed.

import { type Node, parseTree } from "jsonc-parser";
import { compactJson } from "../decofile/blocks.ts";

/** The space in one object or list: before its first member, between two, and after the last. */
interface Spacing {
  first: string;
  between: string;
  last: string;
}

/** Two spaces, as deco's admin writes them. */
const DEFAULT_INDENT = "  ";

/** `json` is compact, and `model` valid JSON. What the two share keeps its exact text. */
export function layOut(json: string, model = "null\n"): string {
  const old = parseTree(model) as Node;
  const body = new Layout(json, model, old).write(parseTree(json) as Node, old, "");
  return model.slice(0, old.offset) + body + model.slice(endOf(old));
}

class Layout {
  /** Both are empty for a text that is all on one line. */
  private readonly newline: string;
  private readonly indent: string;
  private readonly colon: string;

  constructor(
    private readonly json: string,
    private readonly model: string,
    root: Node,
  ) {
    const body = textOf(root, model);
    const hasMembers = Boolean(root.children?.length);
    const [, newline = "", indent = ""] = /(\r\n|\r|\n)([ \t]*)\S/.exec(body) ?? [];
    const [key, value] = root.children?.[0]?.children ?? [];
    this.newline = hasMembers ? newline : (/\r\n/.exec(model)?.[0] ?? "\n");
    this.indent = hasMembers ? indent : DEFAULT_INDENT;
    const colon = root.type === "object" && key && value && this.gap(key, value);
    this.colon = colon && !/[\r\n]/.test(colon) ? colon : ": ";
  }

  /** `margin` is the indentation of the line on which the value starts. */
  write(node: Node, old: Node | undefined, margin: string): string {
    const text = textOf(node, this.json);
    if (old && this.compact(old) === text) return textOf(old, this.model);
    if (!node.children?.length) return text;
    const like = old?.type === node.type ? old : undefined;
    const { first, between, last } = this.spacingOf(like) ?? this.newSpacing(margin);
    const inner = /[\r\n]([ \t]*)$/.exec(first)?.[1] ?? margin;
    const write = node.type === "object" ? this.properties : this.items;
    const members = write.call(this, node.children, like?.children ?? [], inner);
    return text.charAt(0) + first + members.join(between) + last + text.slice(-1);
  }

  private properties(nodes: Node[], olds: Node[], margin: string): string[] {
    const byName = new Map(olds.map((old) => [old.children?.[0]?.value, old]));
    return nodes.map((node) => {
      const [key, value] = node.children as [Node, Node];
      const old = byName.get(key.value);
      const oldValue = old?.children?.[1];
      const head =
        old && oldValue
          ? this.model.slice(old.offset, oldValue.offset)
          : textOf(key, this.json) + this.colon;
      return head + this.write(value, oldValue, margin);
    });
  }

  /** An item that has moved is known by its content, and one that has changed by its place. */
  private items(nodes: Node[], olds: Node[], margin: string): string[] {
    const byContent = new Map(olds.map((old) => [this.compact(old), old]));
    return nodes.map((node, index) => {
      const text = textOf(node, this.json);
      const inPlace = olds[index];
      const isInPlace = inPlace && this.compact(inPlace) === text;
      return this.write(node, isInPlace ? inPlace : (byContent.get(text) ?? inPlace), margin);
    });
  }

  private spacingOf(old: Node | undefined): Spacing | undefined {
    const [head, second] = old?.children ?? [];
    if (!old || !head) return undefined;
    const first = this.model.slice(old.offset + 1, head.offset);
    return {
      first,
      between: second ? this.gap(head, second) : `,${first || this.space()}`,
      last: this.model.slice(endOf(old.children?.at(-1) ?? head), endOf(old) - 1),
    };
  }

  private newSpacing(margin: string): Spacing {
    if (!this.newline) return { first: "", between: `,${this.space()}`, last: "" };
    const first = this.newline + margin + this.indent;
    return { first, between: `,${first}`, last: this.newline + margin };
  }

  /** Whoever puts a space after a colon puts one after a comma. */
  private space(): string {
    return this.colon.endsWith(" ") ? " " : "";
  }

  private gap(left: Node, right: Node): string {
    return this.model.slice(endOf(left), right.offset);
  }

  private compact(old: Node): string {
    return compactJson(textOf(old, this.model), "JSON");
  }
}

function endOf({ offset, length }: Node): number {
  return offset + length;
}

function textOf(node: Node, text: string): string {
  return text.slice(node.offset, endOf(node));
}
