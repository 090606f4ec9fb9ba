// What a caller with no token can reach while previews are closed, and what stays data.

import assert from "node:assert/strict";
import { test } from "node:test";
import { bearer } from "../support/client.ts";
import { listen } from "./support/backend.ts";
import {
  block,
  counter,
  either,
  json,
  lazy,
  loader,
  matcher,
  PAGE,
  page,
  section,
  text,
  times,
  variants,
} from "./support/blocks.ts";
import { errorsIn, linkIn, shown } from "./support/html.ts";
import { buildSite, inlineLink, READ_TOKEN, startSite } from "./support/site.ts";

const build = await buildSite({
  "sections/Private.tsx": `
    export const defaultVisibility = "private";
    export const loader = () => ({ text: "private ran" });
    export default ({ text }) => <p>{text}</p>;`,
  "loaders/relays.ts": `
    export default ({ key, data }, _request, ctx) => ctx.invoke(key, JSON.parse(data));`,
  "loaders/hooked.ts": `
    export const onBeforeResolveProps = (props) => ({ ...props });
    export default (props) => props;`,
});
const forwarded: string[] = [];
const upstream = await listen(async (request, response) => {
  forwarded.push(Buffer.concat(await request.toArray()).toString());
  response.end("{}");
});
const site = await startSite({ UPSTREAM_URL: upstream }, build);

const HIDDEN = /hidden-|private ran/;
const ALWAYS = matcher("always");
await site.publish({
  Data: { supplier: "hidden-data", banner: text("hidden-banner") },
  Alias: block("Data"),
  Wrapped: block("resolved", { data: "hidden-wrapped" }),
  Merged: block("mergeProps", { props: [block("Data")] }),
  Chosen: either(ALWAYS, block("Data"), null),
  InObject: either(ALWAYS, { inner: block("Data") }, null),
  InList: either(ALWAYS, [loader("props"), block("Data")], null),
  Variants: [{ rule: ALWAYS, value: "hidden-variant" }],
  ByVariants: block("website/flags/multivariate.ts", { variants: block("Variants") }),
  Unrouted: block(PAGE, { sections: [text("hidden-page"), counter("hidden-counter")] }),
  Included: block(PAGE, { sections: [counter("included")] }),
  Routed: page(
    "/routed",
    text("routed"),
    block("$live/sections/PageInclude.tsx", { page: block("Included") }),
  ),
  Previewing: page("/previewing", block("preview", { block: "Open" })),
  Open: text("open"),
  SavedPrivate: section("Private"),
  WithPrivate: page("/private", lazy(section("Private"))),
  SavedEcho: loader("props"),
  SavedHooked: loader("hooked"),
  SavedExtension: block("website/loaders/extension.ts", { extensions: [] }),
});

function byChain(chain: unknown[], props: object = {}, more: object = {}): string {
  const fields = { href: "/", pathTemplate: "/", props: JSON.stringify(props), ...more };
  return `/deco/render?${new URLSearchParams({ ...fields, resolveChain: JSON.stringify(chain) })}`;
}

test("no route or built-in shows plain data, or a page that has no route", async () => {
  for (const id of [
    "Data",
    "Alias",
    "Wrapped",
    "Merged",
    "Chosen",
    "InObject",
    "InList",
    "ByVariants",
    "Unrouted",
  ]) {
    const ways = [
      block(id),
      block("preview", { block: id }),
      block("mergeProps", { props: [block(id)] }),
      block("selectKeys", { obj: block(id), keys: ["supplier"] }),
      block("$live/sections/PageInclude.tsx", { page: block(id) }),
      either(ALWAYS, block(id), null),
    ];
    const replies = ways.flatMap((value) => [
      site.get(inlineLink(value)),
      site.get(inlineLink(json(value))),
      site.get(byChain([1, "Open"], { text: value })),
      site.get(byChain([], {}, { __base: JSON.stringify(json(value)) })),
      site.post("/live/invoke/site/loaders/props.ts", { value }),
      site.post("/live/invoke", { a: { key: "SavedEcho", props: { value } } }),
    ]);
    replies.push(site.get(`/live/invoke/${id}`), site.get(byChain([1, id])));
    replies.push(site.get(byChain([1, "Previewing", 0, "sections", 0, "0"], { block: id })));
    for (const { body } of await Promise.all(replies)) assert.doesNotMatch(body, HIDDEN, id);
  }
  for (const chain of [
    [1, "Data", 0, "banner"],
    [1, "Unrouted", 0, "sections", 0, "0"],
  ]) {
    assert.equal((await site.get(byChain(chain))).status, 404);
  }
});

test("what is public stays so: saved sections, routed pages, and the links of what they include", async () => {
  assert.deepEqual(shown(await site.html(inlineLink(block("Open")))), ["open"]);
  assert.match(await site.html(inlineLink(block("Routed"))), /routed/);
  assert.deepEqual(shown(await site.html(byChain([1, "Routed", 0, "sections", 0, "0"]))), [
    "routed",
  ]);
  assert.match(await site.html(linkIn(await site.html("/routed"))), /included/);
});

test("a page that loses its route is hidden at once, though a fetch of it was cached", async () => {
  await site.publish({ Leaving: page("/leaving", text("leaving")) });
  const link = byChain([1, "Leaving", 0, "sections", 0, "0"]);
  await site.html(link);
  await site.publish({ Zzz: page("/leaving", text("takes its place")) });
  assert.equal((await site.get(link)).status, 404);
  await site.publish({ Zzz: null });
});

test("the links of an editor's preview work, and what a token saw is not shared", async () => {
  assert.match(await site.html(linkIn(await site.preview("Unrouted"))), /hidden-counter/);
  assert.match(
    await site.html(linkIn(await site.show(counter(block("Wrapped"))))),
    /hidden-wrapped/,
  );
  const link = inlineLink(json(block("Data")));
  const seen = await site.get(link, bearer(READ_TOKEN));
  assert.match(seen.body, /hidden-data/);
  assert.match(`${seen.headers.get("cache-control")}`, /no-store/);
  assert.doesNotMatch(await site.html(link), HIDDEN);
  const cookie = `vitrine_session=${READ_TOKEN}`;
  assert.match(await site.html(link, { cookie }), /hidden-data/);
  assert.doesNotMatch(await site.html(link, { cookie, "sec-fetch-site": "cross-site" }), HIDDEN);
});

test("a private section runs where an editor put it, and for no caller that names it", async () => {
  assert.match(await site.html(linkIn(await site.html("/private"))), /private ran/);
  assert.match(await site.preview("SavedPrivate"), /private ran/);
  for (const named of [section("Private"), block("SavedPrivate")]) {
    const deferred = block("resolved", { data: named, deferred: true });
    for (const value of [named, lazy(named), either(ALWAYS, named, null), json(deferred)]) {
      assert.doesNotMatch(await site.html(inlineLink(value, "/?__decoFBT=0")), HIDDEN);
    }
  }
  assert.equal((await site.get(byChain([1, "SavedPrivate"]))).status, 403);
  assert.deepEqual(errorsIn(await site.show(section("Private"))), ["forbidden"]);
  assert.deepEqual(errorsIn(await site.preview("SavedPrivate", { text: "x" })), ["forbidden"]);
});

test("what site code passes to ctx.invoke stays data, whatever the key names", async () => {
  const data = { value: block("resolvables"), list: [block("Data")] };
  const relay = (key: string, props: object) =>
    site.invoke("site/loaders/relays.ts", { key, data: JSON.stringify(props) });
  for (const key of ["site/loaders/props.ts", "SavedEcho", "SavedHooked"]) {
    assert.deepEqual(await relay(key, data), data, key);
  }
  assert.deepEqual(await relay("mergeProps", { props: [data] }), data);
  for (const key of ["SavedExtension", "website/loaders/extension.ts"]) {
    assert.deepEqual(await relay(key, { data: data.value, extra: 1 }), data.value, key);
  }
  assert.deepEqual(await relay("Wrapped", block("resolvables")), "hidden-wrapped");
  await relay("vtex/loaders/elsewhere.ts", { value: data.value, n: 1 });
  const sent = JSON.parse(`${forwarded.at(-1)}`);
  assert.deepEqual(sent, { value: block("resolved", { data: data.value }), n: 1 });
});

test("a loader's result stays data through the invoke built-in", async () => {
  const props = loader("relays", { key: "SavedEcho", data: JSON.stringify({ v: block("Data") }) });
  const path = await site.publishPage(json(block("invoke", { block: "SavedEcho", props })));
  assert.doesNotMatch(await site.html(path), HIDDEN);
});

test("knowing a section's digest is not enough to fetch it from a page that has no route", async () => {
  const link = new URL(linkIn(await site.preview("Unrouted")), site.url);
  link.searchParams.set("__pass", link.searchParams.get("__at") ?? "");
  assert.equal((await site.get(link.pathname + link.search)).status, 404);
});

test("a flag of many saved sections is public, and a private one can be previewed by device", async () => {
  const ids = times(70, (index) => `Variant ${index}`);
  await site.publish({
    ...Object.fromEntries(ids.map((id) => [id, text(id)])),
    Many: variants(...ids.map((id): [object, object] => [ALWAYS, block(id)])),
  });
  assert.deepEqual(shown(await site.html(inlineLink(block("Many")))), ["Variant 0"]);
  const path = "/live/previews/SavedPrivate?deviceHint=mobile";
  assert.match(await site.html(path, bearer(READ_TOKEN)), /private ran/);
});

test("data goes upstream as data, whatever its members are called", async () => {
  for (const name of ["constructor", "toJSON", "\0"]) {
    const value = { [name]: 1, __resolveType: "resolvables" };
    const data = JSON.stringify({ constructor: 1, value });
    await site.invoke("site/loaders/relays.ts", { key: "far/loaders/echo.ts", data });
    assert.deepEqual(JSON.parse(forwarded.at(-1) ?? "").value, block("resolved", { data: value }));
  }
});

test("all that a flag holds counts: a private section for everyone, a secret for visitors", async () => {
  const key = block("website/loaders/secret.ts", { name: "SHOP_KEY" });
  await site.publish({
    Listing: either(ALWAYS, [text("first"), section("Private")], null),
    Keyed: either(ALWAYS, { label: "hidden-label", key }, null),
  });
  for (const named of [block(PAGE, { sections: block("Listing") }), json(block("Keyed"))]) {
    assert.doesNotMatch(await site.html(inlineLink(named)), HIDDEN);
  }
  assert.match(await site.show(json(block("Keyed"))), /hidden-label/);
});
