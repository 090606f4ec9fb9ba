import {
  type Component,
  type ComponentChild,
  type ComponentChildren,
  Fragment,
  h,
  isValidElement,
  toChildArray,
} from "preact";
import { renderToString } from "preact-render-to-string";
import { ownedBy } from "./islands/owner.ts";
import type { Scope } from "./scope.ts";
import { activeCall } from "./site-api.ts";

/** Moves its children to the document's `<head>`, where the engine merges them by title and key. */
export function Head(
  this: Component | undefined,
  { children }: { children?: ComponentChildren },
): null {
  const scope = activeCall.getStore()?.scope as Scope | undefined;
  const context = ownedBy("head", this?.context);
  for (const { tags, key } of piecesOf(children)) {
    const html = renderToString(h(Fragment, null, tags), context);
    scope?.enter((wasm) => wasm.addToHead(scope.id, html, key));
  }
  return null;
}

/** A keyed tag stands alone, and whatever may be a title starts a piece. */
function piecesOf(children: ComponentChildren): { tags: ComponentChild[]; key?: string }[] {
  const pieces: ReturnType<typeof piecesOf> = [];
  for (const tag of flattened(children)) {
    const { type, key } = isValidElement(tag) ? tag : { type: "", key: null };
    const last = pieces.at(-1);
    const joins = key == null && typeof type === "string" && type !== "title";
    if (joins && last && last.key === undefined) last.tags.push(tag);
    else pieces.push({ tags: [tag], key: key == null ? undefined : String(key) });
  }
  return pieces;
}

function flattened(children: ComponentChildren): ComponentChild[] {
  return toChildArray(children).flatMap((child) => {
    const isGroup = isValidElement(child) && child.type === Fragment && child.key == null;
    // A precompiled template is a Fragment too, but has no children.
    return isGroup && "children" in child.props ? flattened(child.props.children) : child;
  });
}
