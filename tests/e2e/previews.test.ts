import assert from "node:assert/strict";
import { test } from "node:test";
import { bearer } from "../support/client.ts";
import { startBackend } from "./support/backend.ts";
import {
  block,
  box,
  either,
  loader,
  matcher,
  PAGE,
  section,
  siteBlock,
  TEXT,
  text,
  times,
} from "./support/blocks.ts";
import { cardsIn, elements, errorsIn, metas, shown } from "./support/html.ts";
import { previewPath, READ_TOKEN, startSite } from "./support/site.ts";

const [site, endpoint] = [await startSite(), await startBackend()];
const get = (block: string, query?: string) =>
  site.get(previewPath(block, query), bearer(READ_TOKEN));

const revision = await site.publish({
  site: siteBlock({ theme: section("Headed", { name: "theme" }) }),
  Greeting: section("Counter", { label: "saved", count: 3 }),
  Alias: block("Greeting"),
  " odd/id %20?#é": text("odd"),
  Word: loader("echo", { value: "published" }),
  Sentence: text(block("Word")),
  Broken: box(text("before"), text({ deep: [block("Nowhere")] })),
});

test("props come as JSON, as base64 or as plain parameters", async () => {
  const props = JSON.stringify({ text: "olá + 100%" });
  const queries: Record<string, string>[] = [
    { props },
    { props: btoa(encodeURIComponent(props)) },
    { text: "olá + 100%" },
  ];
  for (const query of queries) {
    const { body } = await get(TEXT, `?${new URLSearchParams(query)}`);
    assert.deepEqual(shown(body), ["olá + 100%"]);
  }
});

test("a preview says which revision it shows, and is never stored", async () => {
  const { headers } = await get("Greeting");
  assert.equal(headers.get("x-deco-revision"), revision);
  assert.match(headers.get("cache-control") ?? "", /no-store/);
});

test("given props lie over a saved block's, through an alias too", async () => {
  assert.deepEqual(shown(await site.preview("Greeting", { count: 9 })), ["saved 9"]);
  assert.deepEqual(shown(await site.preview("Alias", { count: 8 })), ["saved 8"]);
});

test("an id is free text, decoded once", async () => {
  assert.deepEqual(shown((await get(" odd/id %20?#é")).body), ["odd"]);
});

test("text that looks like markup, or holds odd characters, arrives unchanged", async () => {
  const odd = `</script><b>"&amp;\u2028\ufeff\\u0000 😀`;
  assert.deepEqual(shown(await site.show(text(odd))), [odd]);
  assert.deepEqual(shown((await (await site.socket()).show(text(odd))).html), [odd]);
});

test("malformed props are 400 with the cause", async () => {
  for (const body of ['{"text":', "[1]"]) {
    const init = { method: "POST", headers: bearer(READ_TOKEN), body };
    const reply = await site.request(previewPath(TEXT), init);
    assert.equal(reply.status, 400);
    assert.match(JSON.parse(reply.body).message, /props/);
  }
});

test("a card names the cause, the block and the prop", async () => {
  const html = await site.preview("Broken");
  assert.deepEqual(shown(html), ["before"]);
  assert.match(cardsIn(html).join(), /Nowhere.*Broken.*items\.1\.text\.deep\.0/s);
});

test("a section's Preview export stands in for it in its own preview only", async () => {
  const staged = section("Staged", { text: "one" });
  assert.deepEqual(shown(await site.show(staged)), ["staged one"]);
  assert.deepEqual(shown(await site.show(box(staged))), ["live one"]);
});

test("the gallery's nested preview resolver shows a block within a page", async () => {
  const sections = [block("preview", { block: "Greeting" })];
  assert.deepEqual(shown(await site.preview(PAGE, { sections })), ["theme", "saved 3"]);
});

test("a loader is shown as its JSON", async () => {
  const html = await site.show(loader("echo", { value: { b: "<i>", a: [1] } }));
  assert.equal(JSON.stringify(JSON.parse(elements(html, "pre")[0].text)), '{"b":"<i>","a":[1]}');
});

test("a preview runs no action, of a section or by reference", async () => {
  const orders = endpoint();
  const order = block("site/actions/order.ts", { url: orders.url });
  assert.deepEqual(shown(await site.show(section("Form"))), ["empty"]);
  assert.deepEqual(errorsIn(await site.show(order)), ["forbidden"]);
  assert.deepEqual(errorsIn(await site.show(text(order))), ["forbidden"]);
  assert.equal(orders.calls, 0);
});

test("path and pathTemplate simulate a GET of a page", async () => {
  const slug = block("website/functions/requestToParam.ts", { param: "slug" });
  const html = await site.show(
    box(text(slug), text(loader("location"))),
    "?path=/hat/p&pathTemplate=/:slug/p",
  );
  assert.equal(shown(html)[0], "hat");
  assert.ok(shown(html)[1].startsWith(`GET ${site.url}/hat/p`), shown(html)[1]);
});

test("deviceHint chooses the device, unless the user agent names one", async () => {
  const phone = { "user-agent": "Mozilla/5.0 (iPhone; CPU iPhone OS 17_0) Mobile/15E148" };
  const device = section("Device");
  assert.deepEqual(shown(await site.show(device, "?deviceHint=tablet")), ["tablet"]);
  assert.deepEqual(shown(await site.show(device, "?deviceHint=tablet", phone)), ["mobile"]);
});

test("a matcher in the given props is overridden by an id that starts with props", async () => {
  const sections = either(matcher("never"), [text("forced")], [text("usual")]);
  const query = "?x-deco-matchers-override=props.sections.variants.0.rule%3D1";
  assert.deepEqual(shown(await site.preview(PAGE, { sections })), ["theme", "usual"]);
  assert.deepEqual(shown(await site.preview(PAGE, { sections }, query)), ["theme", "forced"]);
});

test("__globals adds the theme's head to a section, and not its body", async () => {
  assert.deepEqual(metas(await site.preview("Greeting"), "mark"), []);
  const html = await site.preview("Greeting", {}, "?__globals=1");
  assert.deepEqual(metas(html, "mark"), ["theme"]);
  assert.deepEqual(shown(html), ["saved 3"]);
});

test("__decofile replaces the saved blocks, for that render only", async () => {
  const draft = { Sentence: text(block("Word")), Word: loader("echo", { value: "drafted" }) };
  for (const __decofile of [draft, JSON.stringify(draft)]) {
    assert.deepEqual(shown(await site.preview("Sentence", { __decofile })), ["drafted"]);
    assert.deepEqual(errorsIn(await site.preview("Greeting", { __decofile })), ["dangling"]);
  }
  assert.deepEqual(shown(await site.preview("Sentence")), ["published"]);
});

test("an unsaved page keeps the published theme", async () => {
  const props = { __props: { sections: [block("New")] }, __decofile: { New: text("unsaved") } };
  assert.deepEqual(shown(await site.preview(PAGE, props)), ["theme", "unsaved"]);
});

test("props that only mention __decofile are ordinary props", async () => {
  assert.deepEqual(shown(await site.show(text("__decofile"))), ["__decofile"]);
});

test("twenty previews that carry one large draft each show their own block", async () => {
  const blocks = times(20, (index) => [`Draft ${index}`, text(`block ${index}`)]);
  const __decofile = { ...Object.fromEntries(blocks), Padding: text("x".repeat(1_000_000)) };
  const previews = times(20, (index) => site.preview(`Draft ${index}`, { __decofile }));
  const expected = times(20, (index) => [`block ${index}`]);
  assert.deepEqual((await Promise.all(previews)).map(shown), expected);
});
