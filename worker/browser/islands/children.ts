// An island's children. They stay the server's own nodes, which Preact only makes room for, so
// sections, scripts and other islands among them work as they do anywhere else.

import { Component } from "preact";
import { morphContent } from "../morph.ts";
import { nodesOf, parseWithin, place, remove } from "../nodes.ts";
import { activate } from "../scripts.ts";
import { findSpans, type Reply, type Span } from "../spans.ts";

export interface Markup {
  /** With its markers. */
  html: string;
  reply: Reply;
  /** The copies that came with the page, until the first render takes them. */
  spare: Span[];
}

const shown = new Set<Children>();

/** Preact knows only the two empty texts, so when it moves them the children have to follow. */
export function keepChildrenInPlace(): void {
  for (const children of shown) children.moveIntoPlace();
}

export class Children extends Component<{ markup: Markup }> {
  declare span: Span;

  render(): string[] {
    return ["", ""];
  }

  componentDidMount(): void {
    const spare = this.props.markup.spare.shift();
    this.span = spare ?? this.parse();
    this.span.context = this.context;
    shown.add(this);
    this.moveIntoPlace();
    if (!spare) activate(nodesOf(this.span));
  }

  componentDidUpdate(earlier: { markup: Markup }): void {
    if (earlier.markup === this.props.markup) return;
    morphContent(this.span, this.parse());
    globalThis.htmx?.process(this.span.end.parentNode as Element);
  }

  componentWillUnmount(): void {
    if (shown.delete(this)) remove(nodesOf(this.span));
  }

  moveIntoPlace(): void {
    const { parentNode, nextSibling } = this.base as Node;
    if (parentNode && nextSibling !== this.span.start) {
      place(nodesOf(this.span), parentNode, nextSibling);
    }
  }

  parse(): Span {
    const { html, reply } = this.props.markup;
    return findSpans(parseWithin(this.base?.parentNode as Element, html), reply)[0] as Span;
  }
}
