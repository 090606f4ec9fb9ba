// Starts what markup needs when it arrives after the page has loaded.

import { matches } from "./nodes.ts";

declare global {
  var htmx: { process(element: Element): void } | undefined;
}

/** A script that was parsed apart from the page never runs, but its copy does. */
export function runnable(script: Element): HTMLScriptElement {
  const copy = document.createElement("script");
  copy.async = false;
  for (const attribute of script.attributes) copy.setAttributeNode(attribute.cloneNode() as Attr);
  copy.textContent = script.textContent;
  return copy;
}

/** As in Fresh, scripts with a `src` run and inline ones do not. */
export function activate(nodes: Node[]): void {
  for (const node of nodes) {
    for (const one of [node, ...((node as Element).querySelectorAll?.("script") ?? [])]) {
      if (matches(one, "script[src]")) one.replaceWith(runnable(one));
    }
  }
}

/** htmx skips the elements that it knows already. */
export function wireHtmx(): void {
  globalThis.htmx?.process(document.body);
}
