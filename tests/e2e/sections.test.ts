import assert from "node:assert/strict";
import { test } from "node:test";
import { startBackend } from "./support/backend.ts";
import { block, box, json, loader, page, rust, section, text } from "./support/blocks.ts";
import { elements, errorsIn, linkIn, metas, sectionIds, shown, valuesOf } from "./support/html.ts";
import { buildSite, startSite } from "./support/site.ts";

const [site, endpoint] = [await startSite(), await startBackend()];
const columns = (...sections: object[]) => rust("Columns", { sections });
const toned = (tone: string, ...items: object[]) => section("Box", { tone, items });

test("Rust and TSX sections nest in each other, each in its own wrapper", async () => {
  const html = await site.show(columns(box(columns(text("deep"), rust("Hero", { title: "Hi" })))));
  const names = valuesOf(html, "data-manifest-key").map((key) => key.split("/").pop());
  assert.deepEqual(names, ["Columns.tsx", "Box.tsx", "Columns.tsx", "Text.tsx", "Hero.tsx"]);
  assert.deepEqual([shown(html), elements(html, "h1")[0]?.text], [["deep"], "Hi"]);
});

test("a TSX parent can change the props of a TSX or a Rust child", async () => {
  const items = [section("Counter", { label: "tsx" }), rust("Counter", { label: "rust" })];
  const html = await site.show(section("Box", { items, overrides: { count: 7 } }));
  assert.deepEqual(shown(html), ["tsx 7"]);
  assert.deepEqual([elements(html, "h2")[0].text, elements(html, "output")[0].text], ["rust", "7"]);
});

test("a Rust section takes a site loader's value, and escapes it", async () => {
  const html = await site.show(rust("Hero", { title: loader("echo", { value: "<b>&" }) }));
  assert.equal(elements(html, "h1")[0].text, "<b>&");
});

test("Preact context reaches children through TSX and Rust sections, and no sibling", async () => {
  const reader = section("Toned");
  const html = await site.show(
    columns(toned("warm", reader, columns(reader, toned("cold", reader), reader)), reader),
  );
  assert.deepEqual(shown(html), ["warm", "warm", "cold", "warm", "the layout's tone"]);
});

test("a section that throws does not leak its provider's context", async () => {
  const html = await site.show(columns(toned("warm", section("Throws")), section("Toned")));
  assert.deepEqual(shown(html), ["the layout's tone"]);
});

test("Head moves tags from any depth to the head, in order and once each", async () => {
  const [a, b] = ["a", "b"].map((name) => section("Headed", { name }));
  const html = await site.show(box(a, columns(box(b)), a));
  assert.deepEqual(metas(html, "mark"), ["a", "b"]);
  assert.ok(elements(html, "meta").every(({ isInHead }) => isInHead));
});

test("useId is unique on a page, even for one saved section used twice", async () => {
  await site.publish({ Fields: section("Ids") });
  const fields = block("Fields");
  const path = await site.publishPage(fields, fields, box(fields, section("Ids")), box(fields));
  const html = await site.html(path);
  assert.equal(new Set(shown(html)).size, 10, shown(html).join());
  assert.equal(new Set(sectionIds(html)).size, 7, sectionIds(html).join());
});

test("useId and the section's id are the same when the section is fetched again", async () => {
  const html = await site.html(await site.publishPage(text("first"), box(section("Ids"))));
  const fetched = await site.html(linkIn(html));
  assert.deepEqual(shown(fetched), shown(html).slice(1));
  assert.deepEqual(sectionIds(fetched), sectionIds(html).slice(2));
});

test("routes/_app.tsx wraps pages and previews, and its stylesheet is served", async () => {
  const pageHtml = await site.html(await site.publishPage(text("inside")));
  for (const html of [pageHtml, await site.show(text("inside"))]) {
    assert.equal(elements(html, "main")[0].text, "inside");
    const { attributes, isInHead } = elements(html, "link")[0];
    assert.ok(isInHead);
    assert.match(await site.html(attributes.href ?? ""), /teal/);
  }
});

test("a layout that throws costs its own markup, not the sections", async () => {
  const layout = `export default function App() { throw new Error("the layout broke"); }`;
  const broken = await startSite({}, await buildSite({ "routes/_app.tsx": layout }));
  const { html, error } = await (await broken.socket()).show(text("still here"));
  assert.deepEqual(shown(html), ["still here"]);
  assert.match(error?.message ?? "", /_app\.tsx.*the layout broke/);
  assert.match(html ?? "", /<link rel="stylesheet" href="\/styles.css"><\/head>/);
});

test("a loader function replaces the props, and a loader object merges over them", async () => {
  const loaded = section("Loaded", { url: endpoint().url, text: "replaced" });
  const html = await site.show(box(loaded, section("PerProp", { word: "hey" })));
  assert.deepEqual(shown(html), ["call 1", "hey HEY!"]);
});

test("a value deferred by onBeforeResolveProps runs only when it is asked for", async () => {
  const source = endpoint();
  const later = (isWanted: boolean) =>
    section("Later", { isWanted, text: loader("fetched", { url: source.url }) });
  const html = await site.html(await site.publishPage(later(false), later(true)));
  assert.deepEqual([shown(html), source.calls], [["not asked for", "call 1"], 1]);
});

test("the loaders of a page run at the same time", async () => {
  const slow = endpoint().hold();
  const waits = text(loader("fetched", { url: slow.url }));
  const html = site.html(await site.publishPage(waits, box(waits), columns(waits)));
  await slow.reached(3);
  slow.release();
  assert.deepEqual(shown(await html).sort(), ["call 1", "call 2", "call 3"]);
});

test("a saved loader runs once per render, however many sections use it", async () => {
  await site.publish({ Shared: loader("fetched", { url: endpoint().url }) });
  const uses = text(block("Shared"));
  const path = await site.publishPage(uses, box(uses), uses);
  assert.deepEqual(shown(await site.html(path)), ["call 1", "call 1", "call 1"]);
  assert.deepEqual(shown(await site.html(path)), ["call 2", "call 2", "call 2"]);
});

test("a loader's result is final, and keeps its key order", async () => {
  const data = { z: 1, __resolveType: "Nowhere", a: 2 };
  const html = await site.show(json(loader("echo", { value: block("resolved", { data }) })));
  assert.deepEqual(shown(html), [JSON.stringify(data)]);
});

test("props keep keys that JavaScript or the bridge might take for their own", async () => {
  const odd = '{"__proto__":{"a":1},"constructor":2,"\\u0000":0,"then":3}';
  const html = await site.show(
    box(json(JSON.parse(odd)), json(loader("echo", { value: JSON.parse(odd) }))),
  );
  assert.deepEqual(shown(html), [odd, odd]);
});

test("a section that a loader gets can be drawn by another", async () => {
  await site.publish({ Fetched: text("got") });
  const html = await site.show(box(loader("gets", { block: "Fetched" })));
  assert.deepEqual([shown(html), errorsIn(html)], [["got"], []]);
});

test("the $live names of older sites work", async () => {
  const onPhones = block("$live/flags/multivariate.ts", {
    variants: [
      { rule: block("$live/matchers/MatchDevice.ts", { mobile: true }), value: [text("phone")] },
      { rule: block("$live/matchers/MatchAlways.ts"), value: [text("desk")] },
    ],
  });
  const include = block("$live/sections/PageInclude.tsx", { page: block("Included") });
  await site.publish({
    Included: { ...page("/included"), sections: onPhones },
    Old: block("$live/pages/LivePage.tsx", { path: "/old", sections: [text("old"), include] }),
  });
  assert.deepEqual(shown(await site.html("/old")), ["old", "desk"]);
  assert.deepEqual(shown(await site.html("/old?deviceHint=mobile")), ["old", "phone"]);
});

test("a site's module is found under each alias of its root", async () => {
  const keys = ["$store/sections/Text.tsx", "deco-sites/old/sections/Text.tsx"];
  keys.push("site\\sections\\Text.tsx");
  const html = await site.show(box(...keys.map((key) => block(key, { text: key }))));
  assert.deepEqual(shown(html), keys);
});
