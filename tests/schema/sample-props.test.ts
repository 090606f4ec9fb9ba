import assert from "node:assert/strict";
import { test } from "node:test";
import { sampleProps } from "../../worker/samples/props.ts";
import { type AnySchema, acceptor, SECTION, schemaOf, sectionSchema } from "./support.ts";

test("samples are valid, varied and ask nothing of the network", async () => {
  const site = await sectionSchema(
    `import type { ImageWidget, HTMLWidget } from "apps/admin/widgets.ts";
     import type { Product } from "../loaders/products.ts";
     interface Card { title: string; image: ImageWidget; children?: Card[] }
     interface Props {
       /** @default Summer */
       season: string;
       /** @example 7 */
       days: number;
       /** @minimum 10 */
       count: number;
       /** @default https://cdn.example/logo.png */
       logo?: ImageWidget;
       body: HTMLWidget;
       align: "left" | "right";
       cards: Card[];
       products: Product[] | null;
       featured: Product[];
     }`,
    {
      "loaders/products.ts": `export interface Product { name: string }
        export default (): Product[] => [];`,
    },
  );
  const props: AnySchema = sampleProps(site.schema, SECTION);
  assert.ok(acceptor(site)(props));
  assert.deepEqual([props.season, props.days, props.count, props.align], ["Summer", 7, 10, "left"]);
  assert.match(props.body, /^<p>/);
  assert.match(props.logo, /^data:image\/svg\+xml,[^\s"'()]+$/);
  assert.equal(new Set(props.cards.map((card: AnySchema) => card.title)).size, 3);
  assert.equal(props.products, null);
  assert.equal(props.featured.length, 3);
  assert.doesNotMatch(JSON.stringify(props), /__resolveType|https?:\/\//);
});

test("a component's own defaults are the sample", async () => {
  const site = await schemaOf({
    "sections/A.tsx": `interface Props { title?: string; items?: { label: string; src: string }[] }
      const ITEMS = [{ label: "Only", src: "https://cdn.example/1" }];
      export default function A({ title = "Ours", items = ITEMS }: Props) {}`,
  });
  const { title, items }: AnySchema = sampleProps(site.schema, SECTION);
  assert.deepEqual([title, items.length, items[0].label], ["Ours", 1, "Only"]);
  assert.match(items[0].src, /^data:/);
});

test("a sample product has a URL that parses and a currency that formats", async () => {
  const site = await sectionSchema(
    `interface Product { "@type": "Product"; url?: string; priceCurrency?: string; more: { url: string } }
     interface Props { product: Product }`,
  );
  const { product }: AnySchema = sampleProps(site.schema, SECTION);
  assert.ok(URL.canParse(product.url));
  assert.equal(product.more.url, "#");
  const price = new Intl.NumberFormat("en", { style: "currency", currency: product.priceCurrency });
  assert.equal(price.format(1), "$1.00");
});

test("every sample product has a picture, however large products are", async () => {
  const filler = Array.from({ length: 300 }, (_, n) => `field${n}?: string;`).join("");
  const site = await sectionSchema(
    `interface Picture { "@id"?: string; url?: string }
     interface Product { "@type": "Product"; ${filler} image?: Picture[] }
     interface Props { products: Product[] }`,
  );
  const { products }: AnySchema = sampleProps(site.schema, SECTION);
  assert.equal(products.length, 3);
  for (const { image } of products) assert.match(image[0].url, /^data:image/);
});

test("wide and recursive schemas give a small sample", async () => {
  const levels = Array.from(
    { length: 20 },
    (_, n) => `interface L${n} { a: L${n + 1}[]; b: L${n + 1}[]; self: L${n}[] }`,
  );
  const site = await sectionSchema(`${levels.join("\n")} type L20 = string; type Props = L0;`);
  assert.ok(JSON.stringify(sampleProps(site.schema, SECTION)).length < 100_000);
  assert.deepEqual(sampleProps(site.schema, "site/sections/Missing.tsx"), {});
});
