// The generated site, and the work that is asked of it.

import { readdirSync, readFileSync } from "node:fs";
import { SITE_BLOCK, writeSite } from "../../tests/support/temp-site.ts";

export type Blocks = Record<string, object>;

/** A saved block to render, with props that override it. */
export interface Work {
  name: string;
  block: string;
  /** Holds the tag, which is what makes one request differ from another. */
  props(tag: string): object;
  /** Whether the tag shows in the markup. */
  showsTag: boolean;
}

export const KB = 1024;
export const MB = 1024 * KB;

const SECTIONS = new URL("../sections/", import.meta.url);

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

export function banner(title: string): object {
  return { __resolveType: "site/sections/Banner.tsx", title, href: "/summer" };
}

function footer(): object {
  const links = (column: number): object[] =>
    times(15, (row) => ({ label: `Trocas & devoluções ${row}`, href: `/help/${column}/${row}` }));
  const columns = times(8, (column) => ({ heading: `Help ${column}`, links: links(column) }));
  return { __resolveType: "site/sections/Footer.tsx", title: "Shop", columns };
}

function shelf(count: number, seed = 0, __resolveType = "site/sections/Shelf.tsx"): object {
  const products = times(count, (index) => ({
    name: `Camiseta de algodão ${seed}-${index}`,
    description: "Soft, light & made to last. Machine washable, in five colours and six sizes.",
    url: `/products/shirt-${seed}-${index}/p`,
    image: [{ url: `https://images.example/products/${seed}-${index}/front.webp` }],
    offers: { lowPrice: 19.9 + index, priceCurrency: "BRL" },
  }));
  return { __resolveType, title: "Best sellers", products };
}

function page(path: string, sections: object[]): object {
  return { __resolveType: "website/pages/Page.tsx", name: path, path, sections };
}

const PARTS: Blocks = Object.fromEntries(
  times(28, (index) => [`Part${index}`, index % 3 ? banner(`Offer ${index}`) : shelf(8, index)]),
);

function pageSections(title: string): object[] {
  const saved = [...Object.keys(PARTS), "Footer"].map((id) => ({ __resolveType: id }));
  return [banner(title), ...saved];
}

export const BLOCKS: Blocks = {
  ...PARTS,
  Banner: banner("Summer"),
  Footer: footer(),
  Shelf: shelf(328),
  RustShelf: shelf(52, 0, "vitrine/sections/ProductShelf.tsx"),
  Home: page("/", pageSections("Welcome")),
};

function titled(name: string, block: string): Work {
  return { name, block, props: (title) => ({ title }), showsTag: true };
}

export const SMALL: Work = titled("small", "Banner");
export const RUST: Work = titled("rust-16kb", "RustShelf");
export const WORK: [Work, ...Work[]] = [
  SMALL,
  titled("16kb", "Footer"),
  titled("shelf-100kb", "Shelf"),
  { ...titled("page-30", "Home"), props: (tag) => ({ sections: pageSections(tag) }) },
  RUST,
];

/** Pages that add up to about `bytes`. As on real sites, one block is far larger than the rest. */
export function filler(bytes: number): Blocks {
  const blocks: Blocks = {};
  for (let index = 0, size = 0; size < bytes; index += 1) {
    const count = index === 0 ? Math.ceil(bytes / (30 * KB)) : 4;
    const shelves = times(count, (at) => shelf(bytes < MB ? 4 : 28, index * 1000 + at));
    const block = page(`/collection/${index}`, shelves);
    blocks[`pages-collection-${index}`] = block;
    size += JSON.stringify(block).length;
  }
  return blocks;
}

/** A whole decofile of about `bytes` in which {@link SMALL} renders. */
export function decofileOf(bytes: number): Blocks {
  return { site: SITE_BLOCK, Banner: banner("Summer"), ...filler(bytes) };
}

export function writeBenchSite(): string {
  const files = readdirSync(SECTIONS).map((name) => [
    `sections/${name}`,
    readFileSync(new URL(name, SECTIONS), "utf8"),
  ]);
  return writeSite(Object.fromEntries(files), BLOCKS);
}
