import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { test } from "node:test";
import { sampleProps } from "../../worker/samples/props.ts";
import { ResultSamples } from "../../worker/samples/results.ts";
import { type AnySchema, compile, SECTION, schemaOf, sectionSchema } from "../schema/support.ts";
import { SHOP_TYPES } from "./shop-types.ts";
import { addedTo, call, IMPORTS, LOADER, loaderOf, ORIGIN } from "./support.ts";

function assertIsPicture(url: string): void {
  const name = /^https:\/\/shop\.test\/_vitrine\/samples\/([\w-]+\.svg)/.exec(url)?.[1];
  assert.ok(existsSync(new URL(`../../worker/samples/pictures/${name}`, import.meta.url)), url);
}

test("products have names, prices, instalments, variants and pictures", async () => {
  const products = (await loaderOf("Product[] | null"))();
  assert.equal(new Set(products.map(({ name }: AnySchema) => name)).size, 12);
  for (const { image, offers, isVariantOf, productID, isSimilarTo } of products) {
    for (const { url } of image) assertIsPicture(url);
    assert.equal(image[0]["@type"], "ImageObject");
    const [{ price, availability, priceSpecification }] = offers.offers;
    const [list, sale] = priceSpecification;
    assert.ok(list.price > price && sale.price === price);
    const { billingDuration, billingIncrement } = priceSpecification.at(-1);
    assert.ok(billingDuration > 1 && Math.abs(billingDuration * billingIncrement - price) < 0.05);
    assert.equal(availability, "https://schema.org/InStock");
    const sizes = isVariantOf.hasVariant.map((each: AnySchema) => each.additionalProperty[0].value);
    assert.equal(new Set(sizes).size, 3);
    assert.equal(isVariantOf.hasVariant[0].productID, productID);
    assert.equal(isSimilarTo, undefined);
  }
});

test("a prop that counts sets the length, and other props only the order", async () => {
  const sample = await loaderOf("Product[]");
  const asked = [{ count: 3 }, { props: { pageSize: "5" } }, { count: 1e9 }, { count: -1 }, null];
  assert.deepEqual(
    asked.map((props) => sample(props).length),
    [3, 5, 48, 12, 12],
  );
  assert.equal(new Set(sample({ count: 30 }).map((each: AnySchema) => each.productID)).size, 30);
  assert.deepEqual(sample({ query: "a", count: 2 }), sample({ query: "a", count: 6 }).slice(0, 2));
  assert.notEqual(sample({ query: "a" })[0].name, sample({ query: "b" })[0].name);
});

test("a listing has filters, sort options, breadcrumbs and pages", async () => {
  const sample = await loaderOf("Listing | null");
  const { filters, sortOptions, breadcrumb, pageInfo, products } = sample({ count: 4 });
  assert.ok(filters.length > 1 && filters.every(({ values }: AnySchema) => values.length > 1));
  assert.ok(sortOptions.length > 1);
  assert.equal(new URL(breadcrumb.itemListElement[0].item).origin, ORIGIN);
  assert.deepEqual(pageInfo, { currentPage: 1, nextPage: "?page=2", records: 12 });
  const last = sample({ count: 4 }, "/?page=3");
  assert.deepEqual(last.pageInfo, { currentPage: 3, previousPage: "?page=2", records: 12 });
  assert.notEqual(last.products[0].name, products[0].name);
  assert.equal(sample({}, "/?page=nonsense").pageInfo.currentPage, 1);
});

test("a listing follows its own filters and sort options", async () => {
  const sample = await loaderOf("Listing");
  const pricesOf = ({ products }: AnySchema): number[] =>
    products.map(({ offers }: AnySchema) => offers.offers[0].price);
  const homeware = ({ filters }: AnySchema): AnySchema =>
    filters[0].values.find(({ label }: AnySchema) => label === "Homeware");

  const filtered = sample({}, homeware(sample()).url);
  assert.deepEqual(pricesOf(filtered), [49.9, 99.9, 199.9]);
  const { selected, quantity, url } = homeware(filtered);
  assert.deepEqual([selected, quantity, url], [true, 3, "?"]);
  assert.deepEqual(filtered.pageInfo, { currentPage: 1, records: 3 });

  const first = sample({ count: 2 }, "?filter.category=homeware&sort=price:desc");
  const second = sample({ count: 2 }, first.pageInfo.nextPage);
  assert.deepEqual([first, second].map(pricesOf), [[199.9, 99.9], [49.9]]);
  assert.deepEqual(sample({}, "?filter.category=shoes&filter.color=red&page=2").products, []);
  assert.deepEqual(sample({}, "?sort=nonsense").products, sample().products);
  assert.equal((await loaderOf("Product[]"))({}, "?filter.category=shoes").length, 12);
});

test("a product's link leads to its own details", async () => {
  const { name, url } = (await loaderOf("Product[]"))()[5];
  const { product, breadcrumbList } = (await loaderOf("Details"))({ slug: url.split("/")[3] });
  assert.deepEqual([product.name, breadcrumbList.itemListElement.at(-1).name], [name, name]);
});

test("a site's own product type is known by its members", async () => {
  const sample = await loaderOf(
    `Omit<Listing, "products"> & { products: Peca[] }`,
    `interface Peca { id: number; nome: string; preco: number; isAvailable: boolean; error?: string;
       fotos: { url: string }[]; category: { name: string }; createdAt: string; link: string }`,
  );
  const { products, filters } = sample({ count: 2 });
  assert.ok(filters.length > 1);
  const [first, { id, fotos, createdAt, ...second }] = products;
  assert.notEqual(first.id, id);
  assertIsPicture(fotos[0].url);
  assert.ok(Date.parse(createdAt));
  assert.deepEqual(second, {
    nome: "Court Sneakers",
    preco: 329.9,
    isAvailable: true,
    category: { name: "Shoes" },
    link: `${ORIGIN}/court-sneakers/p`,
  });
});

test("a type that cannot be had is known by its name", async () => {
  const sample = await loaderOf(
    "ProductListingPage | null",
    `import type { ProductListingPage } from "https://gone.invalid/types.ts";`,
  );
  assertIsPicture(sample().products[0].image[0].url);
});

test("samples are valid by the schema of their type", async () => {
  const type = `{ listing: Listing; details: Details; pair: [string, number]; kind: "a" | "b";
    posts: { title: string; date: string; tags: string[]; author: { name: string } | null }[] }`;
  const value = (await loaderOf(type))();
  const site = await sectionSchema(`${IMPORTS} type Props = ${type};`, { "types.ts": SHOP_TYPES });
  const validate = compile(site.schema)(SECTION);
  assert.ok(validate({ __resolveType: SECTION, ...value }), JSON.stringify(validate.errors));
  assert.equal(value.posts[0].author.name, "Ana Ribeiro");
});

test("dates do not move with the clock", async (t) => {
  const sample = await loaderOf(
    "{ opens: DateWidget; closes: DateTimeWidget }",
    `import type { DateTimeWidget, DateWidget } from "apps/admin/widgets.ts";`,
  );
  const today = sample();
  assert.match(today.opens, /^\d{4}-\d\d-\d\d$/);
  t.mock.method(Date, "now", () => 0);
  assert.deepEqual(sample(), today);
});

test("what no sample makes sense of is empty", async () => {
  const cases: [type: string, declarations: string, empty: unknown][] = [
    ["{ family: string; styleSheet: string }", "", { family: "", styleSheet: "" }],
    ["Person | null", "interface Person { name: string }", null],
    ["Redirect[] | null", "interface Redirect { from: string }", []],
    [
      "Cart",
      "interface Cart { items: Product[]; total: number; currency: string; coupon?: string }",
      { items: [], total: 0, currency: "BRL" },
    ],
    ["string", "", ""],
    ["Response", "", null],
  ];
  for (const [type, declarations, empty] of cases) {
    assert.deepEqual((await loaderOf(type, declarations))(), empty, type);
  }
  assert.equal((await loaderOf("(page: Listing) => Promise<Listing>"))()("page"), "page");
  assert.equal((await loaderOf("(request: Request) => string"))()("request"), "");
  assert.equal(
    (await loaderOf("Token", "interface Token { get: () => string | null }"))().get(),
    null,
  );
});

test("a loader with no readable type gives the type of the prop that it fills", async () => {
  const samples = new ResultSamples(
    await sectionSchema(`${IMPORTS} interface Props { tabs: { shown: Listing }[] }`, {
      "types.ts": SHOP_TYPES,
      "loaders/a.ts": "export default () => load();",
    }),
  );
  const resolver = (value: string) => ({ type: "resolver", value });
  const props = (...names: string[]) => names.map((value) => ({ type: "prop", value }));
  const path = props("tabs", "0", "shown");
  const flag = [resolver("website/flags/multivariate.ts"), ...props("variants", "0", "value")];
  const ways = [
    [resolver(SECTION), ...path, ...flag],
    [resolver("preview"), ...props("props"), ...path],
    path,
  ];
  for (const way of ways) {
    const chain = [...way, resolver(LOADER)];
    const value: AnySchema = samples.ofLoader({ ...call(LOADER), chain, previewed: SECTION });
    assert.equal(value["@type"], "ProductListingPage");
  }
  assert.equal(samples.ofLoader(call(LOADER)), null);
});

test("a section gets what its loader adds or turns, and nothing that an editor left out", async () => {
  const added = await addedTo(
    `interface Props { title: string; subtitle?: string; picks: string[] }
     interface Loaded { title: string; subtitle?: string; picks: Product[]; url: string;
       isMobile: boolean; error?: string; format: (price: number) => string; user: User | null }
     interface User { name: string }
     export const loader = (props: Props) => load(props);
     export default function A(props: Loaded) {}`,
    { title: "Ours", picks: ["1"], count: 2 },
  );
  const { picks, format, ...rest } = added;
  assert.deepEqual(
    picks.map((each: AnySchema) => each["@type"]),
    ["Product", "Product"],
  );
  assert.equal(typeof format, "function");
  assert.deepEqual(rest, { url: `${ORIGIN}/hats`, isMobile: true, error: undefined, user: null });
});

test("a section's inferred props are read where they can be, and guessed by name elsewhere", async () => {
  const { posts, products, ...rest } = await addedTo(
    `export async function loader() {
       const { data } = (await get()) as { data: { media_url: string }[] };
       return { posts: data.slice(0, 9), products: get(), tags: get(), links: get(), banner: get() };
     }
     export default function A({ links = ["ours"] }: Awaited<ReturnType<typeof loader>>) {}`,
    {},
  );
  assertIsPicture(posts[0].media_url);
  assertIsPicture(products[0].image[0].url);
  assert.deepEqual(rest, { tags: [], links: undefined, banner: undefined });
});

test("wide and recursive results give a small sample", async () => {
  const levels = Array.from(
    { length: 12 },
    (_, n) => `interface L${n} { name: string; price: number; a: L${n + 1}[]; b: L${n + 1}[] }`,
  );
  const sample = await loaderOf(
    "{ a: { b: { c: L0[] }[] }[] }",
    `${levels.join("\n")} type L12 = L0 | null;`,
  );
  assert.ok(JSON.stringify(sample({ count: 48 })).length < 2_000_000);
});

test("the types that only samples need are not among those that editors are served", async () => {
  const { schema, results } = await schemaOf({
    "sections/A.tsx": `interface Loaded { inner: OnlyLoaded } interface OnlyLoaded { a: string }
      export const loader = (props: { title: string }) => load();
      export default function A(props: Loaded) {}`,
  });
  assert.match(JSON.stringify(results), /OnlyLoaded/);
  assert.doesNotMatch(JSON.stringify(schema), /Loaded/);
});

test("a module with no schema has no sample", async () => {
  const samples = new ResultSamples(await schemaOf({}));
  for (const key of [LOADER, "constructor"]) {
    assert.throws(() => samples.ofLoader(call(key)), /no schema for what/);
  }
});

test("with an origin, a module's sample props have the shop's products", async () => {
  const site = await sectionSchema(`${IMPORTS} interface Props { products: Product[] | null }`, {
    "types.ts": SHOP_TYPES,
    "loaders/a.ts": `${IMPORTS} export default (): Product[] => [];`,
  });
  const { products }: AnySchema = sampleProps(site.schema, SECTION, ORIGIN);
  assert.equal(products.length, 4);
  assertIsPicture(products[3].image[0].url);
});
