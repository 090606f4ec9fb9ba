// Reads documents as a browser would.

import assert from "node:assert/strict";
import { parse, type DefaultTreeAdapterTypes as Tree } from "parse5";

export interface Element {
  tag: string;
  attributes: Record<string, string | undefined>;
  text: string;
  isInHead: boolean;
}

function textOf(node: Tree.Node): string {
  if ("value" in node) return node.value;
  return "childNodes" in node ? node.childNodes.map(textOf).join("") : "";
}

function* descendants(parent: Tree.ParentNode, isInHead: boolean): Generator<Element> {
  for (const node of parent.childNodes) {
    if (!("tagName" in node)) continue;
    const attributes = Object.fromEntries(node.attrs.map(({ name, value }) => [name, value]));
    yield { tag: node.tagName, attributes, text: textOf(node), isInHead };
    yield* descendants(node, isInHead || node.tagName === "head");
  }
}

export function elements(html: string | undefined, tag?: string): Element[] {
  const all = [...descendants(parse(html ?? ""), false)];
  return tag ? all.filter((element) => element.tag === tag) : all;
}

/** The values of an attribute, wherever it is. */
export function valuesOf(html: string | undefined, attribute: string): string[] {
  return elements(html).flatMap(({ attributes }) => attributes[attribute] ?? []);
}

/** What the fixture's sections print, which each does in a `<samp>`. */
export function shown(html: string | undefined): string[] {
  return elements(html, "samp").map(({ text }) => text);
}

export const errorsIn = (html: string | undefined) => valuesOf(html, "data-error");
export const linksIn = (html: string | undefined) => valuesOf(html, "hx-get");

export function linkIn(html: string | undefined, index = 0): string {
  const link = linksIn(html)[index];
  assert.ok(link, `no link ${index} in ${html}`);
  return link;
}

export function sectionIds(html: string | undefined): (string | undefined)[] {
  return elements(html, "section").map(({ attributes }) => attributes.id);
}

export function cardsIn(html: string | undefined): string[] {
  const cards = elements(html).filter(({ attributes }) => attributes.role === "alert");
  return cards.map(({ text }) => text);
}

/** The `content` of each `<meta>` in the head with this name or property. */
export function metas(html: string | undefined, name: string): (string | undefined)[] {
  return elements(html, "meta")
    .filter(({ isInHead, attributes: own }) => isInHead && (own.name ?? own.property) === name)
    .map(({ attributes }) => attributes.content);
}
