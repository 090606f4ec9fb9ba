import { runtime } from "../../bridge/site-api.ts";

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
