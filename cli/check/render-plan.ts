// Which previews `check` renders.

import {
  blocksById,
  type Catalog,
  type CatalogBlock,
  type CatalogFlag,
  isTemplate,
  reachableFrom,
} from "../catalog.ts";

const DEVICES = ["mobile", "desktop"];

export interface Render {
  /** A module's key or a saved block's id. */
  target: string;
  label: string;
  url: string;
  props?: unknown;
  /** What had to be invented for this render, so that a failure may not be the site's fault. */
  madeUp?: "props" | "path" | "data";
}

export function moduleRenders(key: string, props: unknown): Render[] {
  return onEachDevice(key, "", []).map((render) => ({ ...render, props, madeUp: "props" }));
}

/** `slug` stands for each parameter of a page's path. */
export function blockRenders(catalog: Catalog, slug = "sample"): Render[] {
  const byId = blocksById(catalog);
  return catalog.blocks
    .filter(({ kind }) => kind === "sections" || kind === "pages")
    .flatMap((block) => {
      const needsPath = isTemplate(block.path ?? "") || reachableFrom(block, byId).some(readsPath);
      const variants = [{ label: "", overrides: [] }, ...variantsOf(block.flags)];
      return variants
        .flatMap(({ label, overrides }) =>
          onEachDevice(block.id, label, [
            ...routeOf(block, slug),
            ...overrides.map((override) => ["x-deco-matchers-override", override]),
          ]),
        )
        .map((render): Render => (needsPath ? { ...render, madeUp: "path" } : render));
    });
}

export function withSamples(render: Render): Render {
  return { ...render, url: `${render.url}&__samples=1` };
}

function onEachDevice(target: string, variant: string, query: string[][]): Render[] {
  return DEVICES.map((device) => {
    const search = new URLSearchParams([["deviceHint", device], ["__decoFBT", "0"], ...query]);
    return {
      target,
      label: `${target} (${[device, variant].filter(Boolean).join(", ")})`,
      url: `/live/previews/${encodeURIComponent(target)}?${search}`,
    };
  });
}

function readsPath({ uses }: CatalogBlock): boolean {
  return uses.some(({ to }) => to.endsWith("/requestToParam.ts"));
}

function routeOf({ path }: CatalogBlock, slug: string): string[][] {
  if (!path?.startsWith("/")) return [];
  const sample = path
    .replace(/:\w+(\([^)]*\))?[?*+]?|\([^)]*\)|\*/g, slug)
    .replace(/[{]|[}]\??/g, "");
  return [
    ["path", sample],
    ["pathTemplate", path],
  ];
}

/** A variant shows when its own rule and those of the variants around it are the first to match. */
export function variantsOf(flags: CatalogFlag[]): { label: string; overrides: string[] }[] {
  const pathOf = (flag: CatalogFlag, index: number): string =>
    [flag.path, "variants", index].filter((part) => part !== "").join(".");
  const choose = ({ variants }: CatalogFlag, index: number): string[] =>
    variants
      .slice(0, index + 1)
      .flatMap(({ matcher }, at) => (matcher === null ? [] : [`${matcher}=${+(at === index)}`]));

  return flags.flatMap((flag) => {
    const enclosing = flags.flatMap((outer) =>
      outer.variants.flatMap((_, index) =>
        flag.path.startsWith(`${pathOf(outer, index)}.`) ? choose(outer, index) : [],
      ),
    );
    return flag.variants.map((_, index) => ({
      label: pathOf(flag, index),
      overrides: [...enclosing, ...choose(flag, index)],
    }));
  });
}
