// `asset` and `assetSrcSet`, which have to give the same URL on the server and in the browser.

/** Parsing would not change such a path, and a page asks for one with every icon. */
const PLAIN_PATH = /^(\/[\w-][\w.-]*)+$/;

/** Adds the build's id to the path of a static file, so that it can be cached for good. */
export function versioned(path: string, buildId: string): string {
  if (!path.startsWith("/") || path.startsWith("//")) return path;
  if (PLAIN_PATH.test(path)) return `${path}?__frsh_c=${encodeURIComponent(buildId)}`;
  const url = new URL(path, "https://site.invalid");
  if (!url.searchParams.has("__frsh_c")) url.searchParams.set("__frsh_c", buildId);
  return `${url.pathname}${url.search}${url.hash}`;
}

export function versionedSrcSet(srcset: string, buildId: string): string {
  return srcset.replace(
    /(^|,\s+)(\/\S*[^\s,])/g,
    (_, before, path) => before + versioned(path, buildId),
  );
}
