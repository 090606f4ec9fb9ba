// `?asJson`, `?__decoFBT` and `?__d` on a page.

import assert from "node:assert/strict";
import { test } from "node:test";
import { bearer } from "../support/client.ts";
import {
  block,
  box,
  either,
  json,
  loader,
  matcher,
  page,
  section,
  text,
} from "./support/blocks.ts";
import { errorsIn, linkIn, shown } from "./support/html.ts";
import { buildSite, READ_TOKEN, startSite } from "./support/site.ts";

const KEY = "the shop's key";
const site = await startSite(
  { SHOP_KEY: KEY },
  await buildSite({
    "sections/Careless.tsx": `
      export const loader = ({ key }) => ({
        key,
        note: "internal",
        others: ["Bearer " + key.get(), btoa(key.get()), { [key.get()]: 1 }, new URL("?" + new URLSearchParams({ key: key.get() }), "http://a")],
      });
      export default () => null;`,
    "sections/Price.tsx": `
      export const LoadingFallback = ({ name }) => <samp>pricing {name}</samp>;
      export default ({ price }) => <samp>{price.amount}</samp>;`,
    "loaders/slow.ts": `export default () => new Promise((done) => setTimeout(done, 1500, { amount: 7 }));`,
    "matchers/slow.ts": `export default () => new Promise((done) => setTimeout(done, 100, true));`,
  }),
);
const key = block("website/loaders/secret.ts", { name: "SHOP_KEY" });
await site.publish({
  Keys: page(
    "/keys",
    box(text("inner")),
    section("Careless", { key }),
    json(loader("reveals", { secret: key })),
  ),
  Settings: { margin: 12 },
  Uses: page("/uses", json(block("Settings"))),
  Slow: page(
    "/slow",
    either(block("site/matchers/slow.ts"), text("matched"), text("not matched")),
    section("Price", { name: "hat", price: loader("slow") }),
  ),
  Always: matcher("always"),
  Flagged: page("/flagged", either(block("Always"), text("on"), text("off"))),
});

test("asJson shows the sections and their props, and no secret", async () => {
  const asVisitor = await site.html("/keys?asJson");
  const [outer] = JSON.parse(asVisitor).props.sections;
  assert.equal(outer.metadata.component, "site/sections/Box.tsx");
  assert.deepEqual(outer.props.items[0].props, { text: "inner" });
  const asEditor = await site.html("/keys?asJson", bearer(READ_TOKEN));
  assert.deepEqual(
    [asVisitor, asEditor].map((body) => body.includes("internal")),
    [false, true],
  );
  assert.deepEqual(JSON.parse(asEditor).props.sections[1].props.others, [null, null, null, null]);
  assert.ok(!(asVisitor + asEditor).includes(KEY));
});

test("asJson does not open a block of plain data to visitors", async () => {
  assert.equal((await site.get("/uses?asJson")).status, 403);
  assert.match(await site.html("/uses?asJson", bearer(READ_TOKEN)), /"margin":12/);
});

test("a section that misses the first byte is fetched later, and matchers are waited for", async () => {
  const { body, headers } = await site.get("/slow?__decoFBT=20");
  assert.deepEqual([shown(body), errorsIn(body)], [["matched", "pricing hat"], []]);
  assert.match(headers.get("cache-control") ?? "", /^no-store/);
  assert.deepEqual(shown(await site.html(linkIn(body))), ["7"]);
  assert.deepEqual(site.logEntries(), []);
});

test("__d lists the matchers' decisions", async () => {
  const listed = async (path: string) => (await site.get(path)).headers.get("x-deco-matchers");
  assert.equal(await listed("/flagged?__d"), "Always=1");
  assert.equal(await listed("/flagged"), null);
});
