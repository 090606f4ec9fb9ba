import { type Component, type ComponentChildren, Fragment, h } from "preact";
import { renderToString } from "preact-render-to-string";
import { ownedBy } from "./islands/owner.ts";
import type { Scope } from "./scope.ts";
import { activeCall } from "./site-api.ts";

/** Moves its children to the document's `<head>`. */
export function Head(
  this: Component | undefined,
  { children }: { children?: ComponentChildren },
): null {
  const scope = activeCall.getStore()?.scope as Scope | undefined;
  const html = renderToString(h(Fragment, null, children), ownedBy("head", this?.context));
  scope?.enter((wasm) => wasm.addToHead(scope.id, html));
  return null;
}
