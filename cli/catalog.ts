// The answer of `/live/catalog`. See docs/protocol.md.

export interface Catalog {
  modules: { key: string; kind: string }[];
  apps: { block: string; error: string | { code?: string; message: string } | null }[];
  blocks: CatalogBlock[];
}

export interface CatalogBlock {
  id: string;
  kind: string | null;
  module: string | null;
  path?: string | null;
  uses: { to: string; path: string; target: "block" | "module" | "missing" }[];
  flags: CatalogFlag[];
}

export interface CatalogFlag {
  path: string;
  variants: { matcher: string | null; label: string }[];
}

export const REDIRECT_MODULE = "website/loaders/redirect.ts";

/** Whether a route is a URL pattern rather than one path. */
export function isTemplate(path: string): boolean {
  return /[*({]|:[\p{L}_$]/u.test(path);
}

/** `start` and every saved block that it reaches. */
export function reachableFrom(
  start: CatalogBlock,
  byId: Map<string, CatalogBlock>,
): CatalogBlock[] {
  const reached = new Set([start]);
  for (const block of reached) {
    for (const { to, target } of block.uses) {
      const next = target === "block" && byId.get(to);
      if (next) reached.add(next);
    }
  }
  return [...reached];
}

export function blocksById(catalog: Catalog): Map<string, CatalogBlock> {
  return new Map(catalog.blocks.map((block) => [block.id, block]));
}
