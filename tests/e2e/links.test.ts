import assert from "node:assert/strict";
import { test } from "node:test";
import { startBackend } from "./support/backend.ts";
import {
  block,
  box,
  counter,
  either,
  loader,
  matcher,
  PAGE,
  page,
  rust,
  section,
  siteBlock,
  text,
} from "./support/blocks.ts";
import { elements, errorsIn, linkIn, shown, valuesOf } from "./support/html.ts";
import { buildSite, inlineLink, startSite } from "./support/site.ts";

const [site, endpoint] = [await startSite(), await startBackend()];
const follow = (html: string | undefined, index = 0) => site.html(linkIn(html, index));
const parameter = (link: string, name: string) => new URL(link, site.url).searchParams.get(name);
const showTwoClicks = async (html?: string) => shown(await follow(await follow(html)));

await site.publish({
  Saved: counter("saved"),
  Alias: block("Saved"),
  Label: loader("echo", { value: "published label" }),
  Labelled: counter(block("Label")),
  Holder: page("/holder", text("first"), box(counter("nested"))),
});

test("a link counts up twice from a page, a global section and a saved section", async () => {
  assert.deepEqual(await showTwoClicks(await site.html("/holder")), ["nested 2"]);
  const aliased = await site.publishPage(block("Alias"));
  assert.deepEqual(await showTwoClicks(await site.html(aliased)), ["saved 2"]);
  await site.publish({ site: siteBlock({ global: [counter("global")] }) });
  assert.deepEqual(await showTwoClicks(await site.html("/holder")), ["global 2"]);
  await site.publish({ site: siteBlock() });
});

test("a link works from the preview of a saved section or page", async () => {
  assert.deepEqual(await showTwoClicks(await site.preview("Alias")), ["saved 2"]);
  assert.deepEqual(await showTwoClicks(await site.preview("Holder")), ["nested 2"]);
});

test("a link from a preview keeps the props that the preview was given", async () => {
  const changed = await site.preview("Saved", { label: "changed" });
  assert.deepEqual(await showTwoClicks(changed), ["changed 2"]);
  const replaced = await site.preview("Holder", { sections: [text("x"), box(counter("new"))] });
  assert.deepEqual(await showTwoClicks(replaced), ["new 2"]);
});

test("a link works from an inline preview, at any depth and over the socket", async () => {
  const label = "olá & 100% + #?";
  assert.deepEqual(await showTwoClicks(await site.show(counter(label))), [`${label} 2`]);
  const { html } = await (await site.socket()).show(box(box(counter(block("Label")))));
  assert.deepEqual(await showTwoClicks(html), ["published label 2"]);
});

test("a link from a draft shows the draft, through the blocks that its section uses", async () => {
  const socket = await site.socket();
  await socket.draft({
    Label: loader("echo", { value: "drafted label" }),
    Saved: section("Counter"),
    New: counter("new"),
  });
  const expected = { Labelled: "drafted label 2", Alias: "unlabelled 2", New: "new 2" };
  for (const [id, label] of Object.entries(expected)) {
    assert.deepEqual(await showTwoClicks((await socket.show(block(id))).html), [label]);
  }
});

test("a link from a __decofile shows the draft", async () => {
  const __decofile = { Holder: page("/holder", counter("moved"), box(counter("edited"))) };
  const html = await site.preview("Holder", { __decofile });
  assert.deepEqual(shown(await follow(html, 0)), ["moved 1"]);
  assert.deepEqual(shown(await follow(html, 1)), ["edited 1"]);
});

test("a link from a draft that deletes a block does not bring the published one back", async () => {
  const waiting = block("htmx/sections/Deferred.tsx", { sections: [block("Doomed")] });
  await site.publish({ Doomed: text("published"), Waiting: waiting });
  const socket = await site.socket();
  await socket.draft({ Doomed: null });
  const fetched = await follow((await socket.show(block("Waiting"))).html);
  assert.deepEqual(shown(fetched), []);
});

test("a Rust section's links work from a page and from an inline preview", async () => {
  const rustCounter = rust("Counter", { count: 5 });
  const onPage = await site.html(await site.publishPage(rustCounter));
  for (const html of [onPage, await site.show(box(rustCounter))]) {
    assert.equal(elements(await follow(await follow(html, 1), 1), "output")[0].text, "7");
  }
});

test("a link finds its section after another is inserted above it", async () => {
  await site.publish({ Growing: page("/growing", counter("one"), box(counter("two"))) });
  const html = await site.html("/growing");
  await follow(html, 0);
  const inserted = [counter("new"), box(counter("newer"))];
  await site.publish({
    Growing: page("/growing", ...inserted, counter("one"), box(counter("two"))),
  });
  assert.deepEqual(await showTwoClicks(html), ["one 2"]);
  assert.deepEqual(shown(await follow(html, 1)), ["two 1"]);
});

test("a link is 404 once its section is changed or removed, or its page is", async () => {
  const futures = [page("/p", counter("changed")), page("/p", text("other")), page("/p"), null];
  for (const future of futures) {
    await site.publish({ Passing: page("/p", counter("original")) });
    const link = linkIn(await site.html("/p"));
    assert.deepEqual(shown(await site.html(link)), ["original 1"]);
    await site.publish({ Passing: future });
    assert.equal((await site.get(link)).status, 404, JSON.stringify(future));
  }
});

test("a link into a variant that a publish removed is 404", async () => {
  const sections = either(matcher("always"), [counter("a")], [counter("b")]);
  await site.publish({ Tested: block(PAGE, { path: "/tested", sections }) });
  const link = linkIn(await site.html("/tested"));
  await site.publish({ Tested: page("/tested", counter("b")) });
  assert.equal((await site.get(link)).status, 404);
});

test("a link to a saved section follows its edits, but never becomes another section", async () => {
  await site.publish({ Edited: counter("before") });
  const link = linkIn(await site.html(await site.publishPage(block("Edited"))));
  await site.publish({ Edited: counter("after") });
  assert.deepEqual(shown(await site.html(link)), ["after 1"]);
  await site.publish({ Edited: text("a different section") });
  assert.equal((await site.get(link)).status, 404);
});

test("a large saved section has a short link, and a large unsaved one says it is too long", async () => {
  const large = section("Counter", { label: "large", padding: "x".repeat(100_000) });
  assert.deepEqual(await showTwoClicks(await site.html(await site.publishPage(large))), [
    "large 2",
  ]);
  const html = await site.show(large);
  const { status, body } = await site.get(linkIn(html));
  assert.deepEqual([shown(html), status], [["large 0"], 414]);
  assert.match(JSON.parse(body).message, /Counter\.tsx.*limit.*save/);
});

test("a link made by deco's own runtime works", async () => {
  const chain = [2, "website/handlers/fresh.ts", 0, "page", 2, "resolved", 1, "Holder"];
  chain.push(2, PAGE, 0, "sections", 0, "1", 2, "site/sections/Box.tsx", 0, "items", 0, "0");
  const query = new URLSearchParams({
    props: '{"count":4}',
    href: "https://shop.example/holder",
    pathTemplate: "/holder",
    renderSalt: "00",
    __cb: "123",
    resolveChain: JSON.stringify(chain),
  });
  assert.deepEqual(shown(await site.html(`/deco/render?${query}`)), ["nested 4"]);
});

test("a link that lacks a parameter, or has a malformed one, is 400 and names it", async () => {
  const good = linkIn(await site.html("/holder"));
  const faults = [["props"], ["href"], ["pathTemplate"], ["resolveChain"]];
  faults.push(["props", "{"], ["resolveChain", "[1]"], ["pathTemplate", "/(:"]);
  for (const [name, value] of faults) {
    const url = new URL(good, site.url);
    if (value) url.searchParams.set(name, value);
    else url.searchParams.delete(name);
    const { status, body } = await site.get(url.pathname + url.search);
    assert.equal(status, 400, `${name}=${value}`);
    assert.match(JSON.parse(body).message, new RegExp(name));
  }
});

test("href changes the URL that loaders see, but never its origin", async () => {
  const href = "https://elsewhere.example/list?page=2";
  const paged = section("Counter", { label: loader("location"), href });
  const html = await site.html(await site.publishPage(paged));
  assert.deepEqual(shown(await follow(html)), [`GET ${site.url}/list?page=2 1`]);
});

test("usePartialSection gives Fresh's attributes, with a link that works", async () => {
  const [link] = valuesOf(await site.html(await site.publishPage(section("Partial"))), "f-partial");
  assert.equal(parameter(link, "partialMode"), "append");
  assert.deepEqual(shown(await site.html(link)), ["second"]);
});

test("GET runs a section's loader and POST its action, from a page or a preview", async () => {
  const form = section("Form", { list: "news" });
  for (const html of [await site.html(await site.publishPage(form)), await site.show(form)]) {
    const [link] = valuesOf(html, "hx-post");
    assert.deepEqual(shown(await site.html(link)), ["empty"]);
    const body = new URLSearchParams({ email: "ann@shop.example" });
    const posted = await site.request(link, { method: "POST", body });
    assert.deepEqual(shown(posted.body), ["ann@shop.example joined news"]);
    assert.deepEqual(posted.headers.getSetCookie(), ["joined=1", "list=news"]);
    assert.match(posted.headers.get("cache-control") ?? "", /no-store/);
  }
});

test("an action's redirect is HX-Redirect for htmx, and keeps its cookies", async () => {
  const link = inlineLink(section("Form", { list: "news" }));
  const post = (headers = {}) =>
    site.request(link, { method: "POST", headers, body: new URLSearchParams({ next: "/thanks" }) });
  const [forHtmx, plain] = [await post({ "hx-request": "true" }), await post()];
  const thanks = `${site.url}/thanks`;
  assert.deepEqual([forHtmx.status, forHtmx.headers.get("hx-redirect")], [200, thanks]);
  assert.deepEqual([plain.status, plain.headers.get("location")], [307, thanks]);
  for (const { headers } of [forHtmx, plain]) {
    assert.deepEqual(headers.getSetCookie(), ["joined=1", "list=news"]);
  }
});

test("a GET link cannot run an action through its props", async () => {
  const orders = endpoint();
  const link = inlineLink(text(block("site/actions/order.ts", { url: orders.url })));
  assert.deepEqual([errorsIn(await site.html(link)), orders.calls], [["forbidden"], 0]);
});

test("every answer to a link is sandboxed", async () => {
  const link = inlineLink(text("sandboxed"));
  for (const path of [link, link, "/deco/render", inlineLink(text(loader("answers")))]) {
    const policy = (await site.get(path)).headers.get("content-security-policy");
    assert.match(policy ?? "", /(^|[;,] *)sandbox(?!.*allow-scripts)/, path);
  }
});

test("two loader cache keys give different __cb", async () => {
  const label = loader("visitorKeyed", { url: endpoint().url });
  const path = await site.publishPage(counter(label));
  const version = async (cookie: string) =>
    parameter(linkIn(await site.html(path, { cookie })), "__cb");
  assert.equal(await version("area=1"), await version("area=1"));
  assert.notEqual(await version("area=1"), await version("area=2"));
});

test("a publish that changes what a section shows gives a different __cb", async () => {
  const path = await site.publishPage(block("Labelled"));
  const before = parameter(linkIn(await site.html(path)), "__cb");
  await site.publish({ Label: loader("echo", { value: "another label" }) });
  assert.notEqual(parameter(linkIn(await site.html(path)), "__cb"), before);
});

test("two deploys give different __cb", async () => {
  const versions = [];
  const redeployed = await buildSite({ "sections/Text.tsx": "export default () => null;" });
  for (const deploy of [await startSite({}, site.build), await startSite({}, redeployed)]) {
    // The servers differ in their ports, which must not be what tells their links apart.
    const html = await deploy.show(section("Counter", { href: "https://shop.example/" }));
    versions.push(parameter(linkIn(html), "__cb"));
  }
  assert.notEqual(versions[0], versions[1]);
});
