// `@deco/deco/blocks`

import type { Manifest } from "../../bundled-site.ts";

export { PAGE_CACHE_ALLOWED_KEY, SectionContext as SectionCtx } from "../../bridge/site-api.ts";

interface ImportMap {
  imports: Record<string, string>;
}

export function isSection(section: unknown, key: string): boolean {
  return (section as { metadata?: { component?: string } } | null)?.metadata?.component === key;
}

export function createBagKey(description: string): symbol {
  return Symbol(description);
}

export const PAGE_DIRTY_KEY: symbol = createBagKey("page-dirty");

export function buildImportMapWith(manifest: Manifest, urlOf: (key: string) => string): ImportMap {
  const keys = Object.values(manifest).flatMap((table) =>
    typeof table === "object" ? Object.keys(table) : [],
  );
  return { imports: Object.fromEntries(keys.map((key) => [key, urlOf(key)])) };
}

/** The URL of each block's module. */
export function buildImportMap(manifest: Manifest): ImportMap {
  const { name, baseUrl } = manifest;
  if (typeof baseUrl !== "string" || !URL.canParse("./", baseUrl)) return { imports: {} };
  const folder = new URL("./", baseUrl).href;
  return buildImportMapWith(manifest, (key) => key.replace(`${name}/`, () => folder));
}
