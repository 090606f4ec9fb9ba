// `$fresh/runtime.ts`

import { type ComponentChildren, Fragment, h, type VNode } from "preact";
import { runtime } from "../../bridge/site-api.ts";

export { Head } from "../../bridge/head.ts";

export const IS_BROWSER = false;

/** Adds the build's id to the path of a static file, so that it can be cached for good. */
export function asset(path: string): string {
  if (!path.startsWith("/") || path.startsWith("//")) return path;
  const url = new URL(path, "https://site.invalid");
  if (!url.searchParams.has("__frsh_c")) url.searchParams.set("__frsh_c", runtime.buildId);
  return `${url.pathname}${url.search}${url.hash}`;
}

export function assetSrcSet(srcset: string): string {
  return srcset.replace(/(^|,\s+)(\/\S*[^\s,])/g, (_, before, path) => before + asset(path));
}

/** Partial navigation needs Fresh's client, so only the content is rendered. */
export function Partial({ children }: { children?: ComponentChildren }): VNode {
  return h(Fragment, null, children);
}
