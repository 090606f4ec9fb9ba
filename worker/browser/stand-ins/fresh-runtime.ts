// `$fresh/runtime.ts`, in the browser.

import type { ComponentChildren } from "preact";
import { versioned, versionedSrcSet } from "../../site/fresh/assets.ts";

export { Head } from "./head.ts";

export const IS_BROWSER = true;

declare global {
  /** Set before any island loads. In the bundle, it would rename every file with each build. */
  var vitrineBuild: string;
}

export function asset(path: string): string {
  return versioned(path, vitrineBuild);
}

export function assetSrcSet(srcset: string): string {
  return versionedSrcSet(srcset, vitrineBuild);
}

/** An island draws its own markup, so no reply updates a part of it. */
export function Partial({ children }: { children?: ComponentChildren }): ComponentChildren {
  return children;
}
