// `$fresh/runtime.ts`, in the browser.

import type { ComponentChildren } from "preact";

export { asset, assetSrcSet } from "../../site/fresh/asset.ts";
export { Head } from "./head.ts";

export const IS_BROWSER = true;

/** An island draws its own markup, so no reply updates a part of it. */
export function Partial({ children }: { children?: ComponentChildren }): ComponentChildren {
  return children;
}
