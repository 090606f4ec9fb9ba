// A path to preview for a page with parameters: one that the site links to, if any is seen.

import { signal } from "@preact/signals";
import { blocksById } from "./catalog.ts";

const PARAMETER = /:\w+(\([^)]*\))?[?+*]?|\*/g;
const OWN_LINK = /<a\s[^>]*?href="(\/(?!\/)[^"?#&]*)/g;
/** Several platforms' loaders read a product's id from the end of its slug. */
const EXAMPLE = "example-1";

const linkedPaths = signal(new Map<string, string>());

export function hasParameters(template: string): boolean {
  return template.search(PARAMETER) >= 0;
}

export function examplePath(template: string): string {
  return linkedPaths.value.get(template) ?? template.replace(PARAMETER, EXAMPLE);
}

/** Looks through a render for links to the pages that still lack a real path. */
export function learnPaths(html: string): void {
  const templates = [...blocksById.peek().values()].flatMap(({ path }) => path ?? []);
  const open = templates.filter((each) => hasParameters(each) && !linkedPaths.peek().has(each));
  if (open.length === 0) return;
  const links = [...html.matchAll(OWN_LINK)]
    .map(([, path = ""]) => path)
    .filter((path) => path !== "/" && !templates.includes(path));
  for (const template of open) {
    const pattern = patternOf(template);
    const path = links.find((link) => pattern.test(link));
    if (path) linkedPaths.value = new Map(linkedPaths.peek()).set(template, path);
  }
}

/** Narrower than the router: here a wildcard is one segment, like a parameter. */
function patternOf(template: string): RegExp {
  const fixedParts = template.replace(PARAMETER, "*").split("*");
  const escaped = fixedParts.map((part) => part.replace(/[^\w/-]/g, "\\$&"));
  return new RegExp(`^${escaped.join("[^/]+")}$`);
}
