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
  isOnlyUncached?: boolean;
}

export const KB = 1024;
export const MB = 1024 * KB;

const BENCH = new URL("../", import.meta.url);
const SHELF = "site/sections/Shelf.tsx";

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

export function banner(title: string): object {
  return { __resolveType: "site/sections/Banner.tsx", title, href: "/summer" };
}

function columns(): object[] {
  const links = (column: number): object[] =>
    times(15, (row) => ({ label: `Trocas & devoluções ${row}`, href: `/help/${column}/${row}` }));
  return times(8, (column) => ({ heading: `Help ${column}`, links: links(column) }));
}

function footer(title: string, columns: object): object {
  return { __resolveType: "site/sections/Footer.tsx", title, columns };
}

function products(count: number, seed: number): object[] {
  return times(count, (index) => ({
    name: `Camiseta de algodão ${seed}-${index}`,
    description: "Soft, light & made to last. Machine washable, in five colours and six sizes.",
    url: `/products/shirt-${seed}-${index}/p`,
    image: [{ url: `https://images.example/products/${seed}-${index}/front.webp` }],
    offers: { lowPrice: 19.9 + index, priceCurrency: "BRL" },
  }));
}

function shelf(count: number, seed = 0, __resolveType = SHELF): object {
  return { __resolveType, title: "Best sellers", products: products(count, seed) };
}

function page(path: string, sections: object[]): object {
  return { __resolveType: "website/pages/Page.tsx", name: path, path, sections };
}

function saved(id: string): object {
  return { __resolveType: id };
}

const isShelf = (index: number): boolean => index % 3 === 0;

const PARTS: Blocks = Object.fromEntries(
  times(28, (index) => [
    `Part${index}`,
    isShelf(index) ? shelf(8, index) : banner(`Offer ${index}`),
  ]),
);

const LISTS: Blocks = Object.fromEntries(
  times(28, (index) => [`Products${index}`, products(8, index)]),
);

/** This one, then 29 saved sections. */
function savedAfter(first: object): object[] {
  return [first, ...[...Object.keys(PARTS), "Footer"].map(saved)];
}

/** The same page, in which every section has this title. Their lists are saved. */
function allTitled(title: string): object[] {
  const part = (index: number): object =>
    isShelf(index)
      ? { __resolveType: SHELF, title, products: saved(`Products${index}`) }
      : banner(title);
  return [banner(title), ...times(28, part), footer(title, saved("Columns"))];
}

const LIVE_PRODUCTS = { __resolveType: "site/loaders/products.ts", count: 8 };

export const BLOCKS: Blocks = {
  ...PARTS,
  ...LISTS,
  Banner: banner("Summer"),
  Columns: columns(),
  Footer: footer("Shop", columns()),
  Shelf: shelf(328),
  RustShelf: shelf(52, 0, "vitrine/sections/ProductShelf.tsx"),
  Home: page("/", savedAfter(banner("Welcome"))),
  Edited: page("/edited", savedAfter(banner("Welcome"))),
  Live: page(
    "/live",
    savedAfter({ __resolveType: SHELF, title: "Today", products: LIVE_PRODUCTS }),
  ),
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
  { ...titled("page-30", "Home"), props: (tag) => ({ sections: allTitled(tag) }) },
  {
    ...titled("page-edit", "Edited"),
    props: (tag) => ({ sections: savedAfter(banner(tag)) }),
    isOnlyUncached: true,
  },
  { name: "page-live", block: "Live", props: () => ({}), showsTag: false, isOnlyUncached: true },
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
  const paths = ["sections", "loaders"].flatMap((folder) =>
    readdirSync(new URL(folder, BENCH)).map((name) => `${folder}/${name}`),
  );
  const files = paths.map((path) => [path, readFileSync(new URL(path, BENCH), "utf8")]);
  return writeSite(Object.fromEntries(files), BLOCKS);
}
