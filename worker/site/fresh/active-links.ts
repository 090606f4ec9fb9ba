// Fresh marks the links that lead to the page being drawn, or to a page above it.

import { options, type VNode } from "preact";
import type { SiteRequest } from "../../bridge/site-api.ts";

type Element = VNode<{ href?: unknown }>;

const CURRENT = { "data-current": "true", "aria-current": "page" };
const ANCESTOR = { "data-ancestor": "true", "aria-current": "true" };
const BASE = "https://site.invalid";
/** Parsing would not change such a path, and most links are one. */
const PLAIN_PATH = /^(\/[\w-]+)+$/;

/** Preact's hooks for an element that is about to be drawn, and for one that has been. */
const hooks = options as { __b?(vnode: Element): void; diffed?(vnode: Element): void };

/** An element can be a module's constant, which every page draws, so it gets these back. */
const unmarked = new WeakMap<Element, Element["props"]>();

let drawing: { scope: SiteRequest; path?: string } | undefined;
let isWatching = false;

/** The path is read, and so counts for the caches, only if `draw` meets a link within the site. */
export function withActiveLinks(scope: SiteRequest, draw: () => string): string {
  if (!isWatching) watchLinks();
  const outer = drawing;
  drawing = { scope };
  try {
    return draw();
  } finally {
    drawing = outer;
  }
}

function watchLinks(): void {
  isWatching = true;
  const { __b: before, diffed: after } = hooks;
  hooks.__b = (vnode) => {
    if (vnode.type === "a") mark(vnode);
    before?.(vnode);
  };
  hooks.diffed = (vnode) => {
    if (vnode.type === "a") unmark(vnode);
    after?.(vnode);
  };
}

function mark(link: Element): void {
  // A draw that threw has left its marks.
  unmark(link);
  const marks = linkMarks(link.props.href);
  if (!marks) return;
  unmarked.set(link, link.props);
  link.props = { ...link.props, ...marks };
}

/** The attributes that a link gains in the draw that is under way. */
export function linkMarks(href: unknown): object | undefined {
  if (!drawing || typeof href !== "string" || !href.startsWith("/")) return undefined;
  drawing.path ??= drawing.scope.path.replace(/\/$/, "");
  return marksFor(PLAIN_PATH.test(href) ? href : pathOf(href), drawing.path);
}

function unmark(link: Element): void {
  link.props = unmarked.get(link) ?? link.props;
}

function marksFor(target: string | undefined, page: string | undefined): object | undefined {
  if (target === undefined) return undefined;
  if (target === page) return CURRENT;
  return page?.startsWith(`${target}/`) ? ANCESTOR : undefined;
}

/** Without a last slash, so the root's is empty. */
function pathOf(url: string): string | undefined {
  return URL.canParse(url, BASE) ? new URL(url, BASE).pathname.replace(/\/$/, "") : undefined;
}
