// An island's children. They stay the server's own nodes, which Preact only makes room for, so
// sections, scripts and other islands among them work as they do anywhere else.

import { Component } from "preact";
import { morph } from "../morph.ts";
import { nodesOf, place, remove } from "../nodes.ts";
import { activate, wireHtmx } from "../scripts.ts";
import { findSpans, type Reply, type Span } from "../spans.ts";
import { watchPage } from "../watch.ts";
import { parseBeside } from "./html.ts";

interface Markup {
  /** With its markers. */
  html: string;
  reply: Reply;
  /** The copies that came with the page, until the first render takes them. */
  spare: Span[];
}

const shown = new Set<Children>();

// Preact knows only the two empty texts, so when it moves them the children have to follow.
watchPage(() => shown.forEach(moveIntoPlace));

function moveIntoPlace({ base, span }: Children): void {
  const { parentNode, nextSibling } = base as Node;
  if (parentNode && nextSibling !== span.start) place(nodesOf(span), parentNode, nextSibling);
}

function parse({ base, props }: Children): Span {
  return findSpans(parseBeside(base as Node, props.html), props.reply)[0] as Span;
}

export class Children extends Component<Markup> {
  declare span: Span;

  render(): string[] {
    return ["", ""];
  }

  componentDidMount(): void {
    const spare = this.props.spare.shift();
    this.span = spare ?? parse(this);
    this.span.context = this.context;
    shown.add(this);
    moveIntoPlace(this);
    if (spare) return;
    activate(nodesOf(this.span));
    wireHtmx();
  }

  componentDidUpdate({ reply }: Markup): void {
    if (reply === this.props.reply) return;
    morph(this.span.start, parse(this).start);
    wireHtmx();
  }

  componentWillUnmount(): void {
    if (shown.delete(this)) remove(nodesOf(this.span));
  }
}
