// Turns a served page into one for a static host, changing as little of its text as it can.

import { type DefaultTreeAdapterMap, parse } from "parse5";

type Element = DefaultTreeAdapterMap["element"];
type Node = DefaultTreeAdapterMap["node"];

/** Renders lazy sections at once. */
export const EAGER_QUERY = "__decoFBT=0";

const SERVER_ROUTE = /\/(deco\/render|(live|deco)\/invoke)\b/;
const HTMX_REQUEST = /^(data-)?hx-(get|post|put|patch|delete)$/;

export interface StaticPage {
  html: string;
  /** What on the page cannot work without a server. */
  limits: string[];
  /** Sections that failed, as `<key> (<code>)`. */
  failures: string[];
  /** The root-relative targets of its links. */
  links: string[];
  isIndexed: boolean;
}

/** `origin` replaces `serverOrigin` in absolute URLs. If it is empty, they become root-relative. */
export function toStaticPage(served: string, serverOrigin: string, origin: string): StaticPage {
  const text = withoutEagerQuery(served)
    .replace(new RegExp(`${escapeDots(serverOrigin)}(?!\\d)(/?)`, "g"), () => `${origin}/`)
    .replaceAll(encodeURIComponent(serverOrigin), encodeURIComponent(origin));
  const all = elementsOf(parse(text, { sourceCodeLocationInfo: true }));
  const isEditor = (element: Element): boolean =>
    attribute(element, "data-vitrine-editor") !== undefined;
  const kept = all.filter((element) => !isEditor(element));
  const values = (read: (element: Element) => string | false | undefined): string[] => [
    ...new Set(kept.map(read).filter((value) => typeof value === "string")),
  ];
  return {
    html: cut(text, all.filter(isEditor)),
    limits: values((element) => {
      const need = serverNeed(element);
      return need && `${sectionKeyOf(element)}: ${need}`;
    }),
    failures: values((element) => {
      const code = element.tagName === "section" && attribute(element, "data-error");
      return code && `${sectionKeyOf(element)} (${code})`;
    }),
    links: values((element) => {
      const href = element.tagName === "a" && attribute(element, "href")?.replace(origin, "");
      return href && /^\/(?!\/)/.test(href) ? href.replace(/[?#].*/s, "") : undefined;
    }),
    isIndexed: !kept.some(
      (it) => attribute(it, "name") === "robots" && attribute(it, "content")?.includes("noindex"),
    ),
  };
}

function escapeDots(text: string): string {
  return text.replaceAll(".", "\\.");
}

/** Links that derive from the page's URL carry our query: plain, escaped, or inside another URL. */
export function withoutEagerQuery(html: string): string {
  const and = String.raw`&amp;|&#38;|\\u0026|&|%(?:25)*26`;
  const query = `__decoFBT(?:=|%(?:25)*3D)0`;
  return html
    .replace(new RegExp(`(?:${and})${query}`, "gi"), "")
    .replace(new RegExp(String.raw`\?${query}(?:&amp;|&#38;|\\u0026|&)`, "g"), "?")
    .replace(new RegExp(`%((?:25)*)3F${query}%\\1(?:26)`, "gi"), (_, depth) => `%${depth}3F`)
    .replace(new RegExp(String.raw`(?:\?|%(?:25)*3F)${query}`, "gi"), "");
}

/** In document order. */
function elementsOf(root: Node): Element[] {
  const elements: Element[] = [];
  const stack = [root];
  for (let node = stack.pop(); node; node = stack.pop()) {
    if ("tagName" in node) elements.push(node);
    if ("content" in node) stack.push(node.content);
    if ("childNodes" in node) for (const child of node.childNodes.toReversed()) stack.push(child);
  }
  return elements;
}

function attribute(element: Element, name: string): string | undefined {
  return element.attrs.find((attr) => attr.name === name)?.value;
}

function cut(text: string, elements: Element[]): string {
  let kept = "";
  let from = 0;
  for (const { sourceCodeLocation: place } of elements) {
    if (!place || place.startOffset < from) continue;
    kept += text.slice(from, place.startOffset);
    from = place.endOffset;
  }
  return kept + text.slice(from);
}

function sectionKeyOf(element: Element): string {
  for (let node: Node | null = element; node && "tagName" in node; node = node.parentNode) {
    const key = attribute(node, "data-manifest-key");
    if (key) return key;
  }
  return "the layout";
}

function serverNeed(element: Element): string | undefined {
  const { tagName, attrs, childNodes } = element;
  if (attrs.some(({ name }) => HTMX_REQUEST.test(name) || name === "f-partial")) {
    return "fetches a section";
  }
  if (tagName === "form" && attribute(element, "method")?.toLowerCase() === "post") {
    const isExternal = /^(https?:)?\/\//.test(attribute(element, "action") ?? "");
    if (!isExternal) return "posts a form";
  }
  const code = tagName === "script" ? childNodes.map((it) => ("value" in it ? it.value : "")) : [];
  const route = SERVER_ROUTE.exec([...attrs.map(({ value }) => value), ...code].join(" "))?.[0];
  return route && `calls ${route}`;
}
