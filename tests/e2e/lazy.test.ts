import assert from "node:assert/strict";
import { test } from "node:test";
import { startBackend } from "./support/backend.ts";
import {
  block,
  box,
  counter,
  either,
  lazy,
  loader,
  matcher,
  PAGE,
  section,
  text,
} from "./support/blocks.ts";
import { errorsIn, linkIn, linksIn, sectionIds, shown, valuesOf } from "./support/html.ts";
import { startSite } from "./support/site.ts";

const [site, endpoint] = [await startSite(), await startBackend()];
const BOT = { "user-agent": "Mozilla/5.0 (compatible; Googlebot/2.1)" };

const deferred = (...sections: object[]) =>
  block("website/sections/Rendering/Deferred.tsx", { sections });
const htmxDeferred = (props: object) => block("htmx/sections/Deferred.tsx", props);

test("Lazy shows the LoadingFallback and runs no loader until its link is followed", async () => {
  const source = endpoint();
  const child = section("Loaded", { url: source.url, hint: "hats" });
  const html = await site.html(await site.publishPage(lazy(child)));
  assert.deepEqual([shown(html), source.calls], [["loading hats"], 0]);
  const fetched = await site.html(linkIn(html));
  assert.deepEqual([shown(fetched), linksIn(fetched)], [["call 1"], []]);
  assert.equal(sectionIds(fetched)[0], sectionIds(html)[0]);
});

test("Lazy and Deferred wait just the same where a TSX parent hands them their props", async () => {
  const child = section("Loaded", { url: endpoint().url, hint: "hats" });
  const html = await site.html(await site.publishPage(box(lazy(child), deferred(text("late")))));
  assert.deepEqual(shown(html), ["loading hats"]);
  assert.deepEqual(shown(await site.html(linkIn(html, 0))), ["call 1"]);
  assert.deepEqual(shown(await site.html(linkIn(html, 1))), ["late"]);
});

test("a parent's prop does not make an eager Lazy wait", async () => {
  const items = [{ ...lazy(text("at once")), loading: "eager" }];
  const parent = section("Box", { items, overrides: { placeholder: "Search" } });
  assert.deepEqual(shown(await site.html(await site.publishPage(parent))), ["at once"]);
});

test("a loader in a lazy section's props waits too", async () => {
  const source = endpoint();
  const html = await site.html(
    await site.publishPage(lazy(text(loader("fetched", { url: source.url })))),
  );
  assert.deepEqual([shown(html), source.calls], [[], 0]);
  assert.deepEqual(shown(await site.html(linkIn(html))), ["call 1"]);
});

test("a saved loader that a lazy and an eager section share still reaches the eager one", async () => {
  await site.publish({ Shared: loader("fetched", { url: endpoint().url }) });
  const uses = text(block("Shared"));
  assert.deepEqual(shown(await site.html(await site.publishPage(lazy(uses), uses))), ["call 1"]);
});

test("bots and editors get Lazy and Deferred sections at once", async () => {
  const eager = htmxDeferred({ sections: [text("c")] });
  const path = await site.publishPage(lazy(text("a")), deferred(text("b")), eager);
  assert.deepEqual(shown(await site.html(path)), []);
  for (const html of [await site.html(path, BOT), await site.html(`${path}?__decoFBT=0`)]) {
    assert.deepEqual([shown(html), linksIn(html)], [["a", "b", "c"], []]);
  }
  assert.deepEqual(shown(await site.html(path)), []);
});

test("two Deferred sections on one page have different ids, and each fetches its own", async () => {
  const html = await site.html(await site.publishPage(deferred(text("a")), deferred(text("b"))));
  const ids = valuesOf(html, "id");
  assert.equal(new Set(ids).size, ids.length);
  assert.deepEqual(shown(await site.html(linkIn(html, 0))), ["a"]);
  assert.deepEqual(shown(await site.html(linkIn(html, 1))), ["b"]);
});

test("htmx's Deferred shows its fallbacks until its trigger fires", async () => {
  const props = {
    sections: [text("real")],
    fallbacks: [text("wait")],
    trigger: { type: "revealed" },
  };
  const html = await site.html(await site.publishPage(htmxDeferred(props)));
  assert.deepEqual([shown(html), valuesOf(html, "hx-trigger")], [["wait"], ["revealed once"]]);
  assert.deepEqual(shown(await site.html(linkIn(html))), ["real"]);
});

test("links work from within nested lazy sections, on a page and in an inline preview", async () => {
  const nested = deferred(lazy(either(matcher("always"), counter("deep"), text("no"))));
  const onPage = await site.html(await site.publishPage(nested));
  for (let html of [onPage, await site.preview(PAGE, { sections: [nested] })]) {
    for (const _ of ["Deferred", "Lazy", "Counter", "Counter"])
      html = await site.html(linkIn(html));
    assert.deepEqual(shown(html), ["deep 2"]);
  }
});

test("a lazy section that fails does so in its own fetch, with status 200", async () => {
  const html = await site.html(await site.publishPage(lazy(text(loader("fails")))));
  assert.deepEqual(errorsIn(html), []);
  assert.deepEqual(errorsIn(await site.html(linkIn(html))), ["loader_failed"]);
});

test("a lazy section's loaders see its page's URL and parameters", async () => {
  const slug = text(block("website/functions/requestToParam.ts", { param: "slug" }));
  const sections = [lazy(slug), lazy(text(loader("location")))];
  await site.publish({ Product: block(PAGE, { path: "/:slug/p", sections }) });
  const html = await site.html("/hat/p?size=m&utm_source=mail&color=red");
  assert.deepEqual(shown(await site.html(linkIn(html, 0))), ["hat"]);
  const location = `GET ${site.url}/hat/p?color=red&size=m`;
  assert.deepEqual(shown(await site.html(linkIn(html, 1))), [location]);
});
