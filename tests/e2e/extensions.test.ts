import assert from "node:assert/strict";
import { test } from "node:test";
import { startBackend } from "./support/backend.ts";
import { block, box, loader, text } from "./support/blocks.ts";
import { errorsIn, shown } from "./support/html.ts";
import { startSite } from "./support/site.ts";

const [site, endpoint] = [await startSite(), await startBackend()];
const EXTEND = "website/loaders/extension.ts";

const extension = (name: string, props: object) => loader(`extensions/${name}`, props);
const extended = (value: unknown, ...extensions: object[]) => ({
  data: loader("echo", { value }),
  extensions,
});

const SHELF = {
  currency: "BRL",
  meta: { page: 1 },
  products: [
    { name: "hat", price: 10, review: { count: 2 } },
    { name: "cap", price: 20 },
  ],
};

test("function extensions apply in order", async () => {
  const appends = ["b", "c"].map((item) => extension("append", { item }));
  assert.deepEqual(await site.invoke(EXTEND, extended(["a"], ...appends)), ["a", "b", "c"]);
});

test("with no extensions the data is unchanged", async () => {
  assert.deepEqual(await site.invoke(EXTEND, extended(SHELF)), SHELF);
});

test("props given to a saved extension reach its data's loader", async () => {
  const extensions = [extension("append", { item: "b" })];
  await site.publish({ Extended: block(EXTEND, { data: loader("echo"), extensions }) });
  assert.deepEqual(await site.invoke("Extended", { value: ["given"] }), ["given", "b"]);
});

test("declarative extensions run in parallel, and their results are deep-merged", async () => {
  const [prices, ratings] = [endpoint().hold(), endpoint().hold()];
  const both = [
    extension("pricing", { url: prices.url }),
    extension("rating", { url: ratings.url }),
  ];
  const result = site.invoke(EXTEND, extended(SHELF, ...both));
  await Promise.all([prices.reached(), ratings.reached()]);
  ratings.release();
  prices.release();
  assert.deepEqual(await result, {
    currency: "BRL",
    meta: { page: 1, priced: "call 1", rated: "call 1" },
    products: [
      { name: "hat", price: "10 BRL", review: { count: 2, stars: 5 } },
      { name: "cap", price: "20 BRL", review: { stars: 5 } },
    ],
  });
});

test("a declarative extension leaves absent data absent", async () => {
  const pricing = extension("pricing", { url: endpoint().url });
  assert.equal(await site.invoke(EXTEND, extended(null, pricing)), null);
  assert.deepEqual(await site.invoke(EXTEND, extended({ products: null }, pricing)), {
    products: null,
    meta: { priced: "call 1" },
  });
});

test("an extension that throws costs the section that reads it", async () => {
  const down = Object.assign(endpoint(), { status: 500 });
  const failing = [extension("append", { item: "" }), extension("pricing", { url: down.url })];
  const sections = failing.map((one) => text(block(EXTEND, extended([SHELF], one))));
  const html = await site.show(box(...sections, text("after")));
  assert.deepEqual([errorsIn(html), shown(html)], [["loader_failed", "loader_failed"], ["after"]]);
});
