import assert from "node:assert/strict";
import { test } from "node:test";
import { eventually } from "../support/eventually.ts";
import { startBackend } from "./support/backend.ts";
import { block, counter, json, lazy, loader, section, text, times } from "./support/blocks.ts";
import { errorsIn, linkIn, shown } from "./support/html.ts";
import { inlineLink, startSite } from "./support/site.ts";

const site = await startSite({ VITRINE_RENDER_CACHE: "off" });
const hurried = await startSite({ VITRINE_RENDER_TIMEOUT_MS: "1000" }, site.build);
const endpoint = await startBackend();

const pageFedBy = (name: string, { url }: { url: string }) =>
  site.publishPage(text(loader(name, { url })));
const read = async (path: string) => shown(await site.html(path)).join();

test("a loader runs for each request, unless it exports a cache", async () => {
  const expected = { fetched: "call 2", alwaysRun: "call 2", cached: "call 1" };
  for (const [name, second] of Object.entries(expected)) {
    const path = await pageFedBy(name, endpoint());
    assert.deepEqual([await read(path), await read(path)], ["call 1", second], name);
  }
});

test("cacheKey chooses the entry, and null stores nothing", async () => {
  const path = await pageFedBy("keyed", endpoint());
  const answers = [];
  for (const query of ["k=a", "k=b", "k=a&other=1", "", ""]) {
    answers.push(await read(`${path}?${query}`));
  }
  assert.deepEqual(answers, ["call 1", "call 2", "call 1", "call 3", "call 4"]);
});

test("two uses of a cached loader with different props do not share a result", async () => {
  const [first, second] = [endpoint(), endpoint()];
  await site.invoke("site/loaders/cached.ts", { url: first.url });
  await site.invoke("site/loaders/cached.ts", { url: second.url });
  assert.deepEqual([first.calls, second.calls], [1, 1]);
});

test("props in a link cannot put a result in the cache that pages use", async () => {
  const [real, other] = [endpoint(), endpoint()];
  const path = await site.publishPage(counter(loader("keyed", { url: real.url })));
  const url = new URL(linkIn(await site.html(path)), site.url);
  url.searchParams.set("href", `${path}?k=a`);
  url.searchParams.set("props", JSON.stringify({ label: loader("keyed", { url: other.url }) }));
  assert.equal(await read(url.pathname + url.search), "call 1 0");
  assert.equal(await read(`${path}?k=a`), "call 2 0");
});

test("an invoke, a preview or an inline link cannot put a result in that cache either", async () => {
  const [real, { url }] = [endpoint(), endpoint()];
  const path = await site.publishPage(lazy(text(loader("keyed", { url: real.url }))));
  await site.html(inlineLink(text(loader("keyed", { url })), `${path}?k=a`));
  await site.invoke("site/loaders/keyed.ts?k=a", { url });
  await site.show(text(loader("keyed", { url })), "?k=a");
  assert.equal(await read(linkIn(await site.html(`${path}?k=a`))), "call 1");
  assert.equal(real.calls, 1);
});

test("an editor sees a changed prop at once, though the loader's key does not cover it", async () => {
  const [before, after] = [endpoint(), endpoint()];
  for (const { url } of [before, after]) await site.show(text(loader("keyed", { url })), "?k=a");
  assert.equal(after.calls, 1);
});

test("a stale result is served at once, while one run refreshes it", async () => {
  const source = endpoint();
  const path = await pageFedBy("shortLived", source);
  assert.equal(await read(path), "call 1");
  source.hold();
  await eventually(async () => {
    assert.equal(await read(path), "call 1");
    assert.ok(source.calls > 1);
  });
  assert.deepEqual(new Set(await Promise.all(times(10, () => read(path)))), new Set(["call 1"]));
  assert.equal(source.calls, 2);
  source.release();
  await eventually(async () => assert.notEqual(await read(path), "call 1"));
});

test("a refresh that fails leaves the stale result in use", async () => {
  const source = endpoint();
  const path = await pageFedBy("shortLived", source);
  await read(path);
  source.status = 500;
  const seen = new Set<string>();
  await eventually(async () => {
    seen.add(await read(path));
    assert.ok(source.calls > 3);
  });
  assert.deepEqual([...seen], ["call 1"]);
});

/** A page whose second section shows when a request has reached its first. */
async function pageWithDoorbell(target: typeof site, source: { url: string }) {
  const bell = endpoint();
  const path = await target.publishPage(
    text(loader("cached", { url: source.url })),
    section("Ignores", { value: loader("fetched", { url: bell.url }) }),
  );
  return { bell, path };
}

test("concurrent requests share one run of a cached loader", async () => {
  const source = endpoint().hold();
  const { bell, path } = await pageWithDoorbell(site, source);
  const answers = Promise.all(times(20, () => read(path)));
  await bell.reached(20);
  source.release();
  assert.deepEqual(new Set(await answers), new Set(["call 1,ignored"]));
  assert.equal(source.calls, 1);
});

test("those who share a run are answered even if its first caller hangs up", async () => {
  const source = endpoint().hold();
  const { bell, path } = await pageWithDoorbell(site, source);
  const leaving = new AbortController();
  const first = site.request(path, { signal: leaving.signal });
  await source.reached();
  const second = read(path);
  await bell.reached(2);
  leaving.abort();
  await assert.rejects(first);
  await site.html("/health");
  source.release();
  assert.match(await second, /^call \d,ignored$/);
});

test("at the deadline a loader's fetch is aborted, and the next request runs it anew", async () => {
  for (const name of ["fetched", "cached"]) {
    const source = endpoint().hold();
    const path = await hurried.publishPage(text(loader(name, { url: source.url })), text("after"));
    const html = await hurried.html(path);
    assert.deepEqual([errorsIn(html), shown(html)], [["timeout"], ["after"]]);
    await eventually(() => assert.equal(source.abandoned, source.calls));
    source.release();
    await eventually(async () => assert.deepEqual(errorsIn(await hurried.html(path)), []));
  }
});

test("an invoke that meets the deadline is 504, and null in a batch", async () => {
  const never = { key: "site/loaders/never.ts" };
  const quick = { key: "site/loaders/echo.ts", props: { value: 1 } };
  const [single, batch] = await Promise.all([
    hurried.post("/live/invoke", never),
    hurried.post("/live/invoke", { never, quick }),
  ]);
  assert.deepEqual([single.status, JSON.parse(single.body).code], [504, "timeout"]);
  assert.deepEqual(JSON.parse(batch.body), { never: null, quick: 1 });
});

test("a stream may outlast the deadline", async () => {
  const slow = endpoint().hold();
  const streamed = hurried.post("/live/invoke/site/loaders/stream.ts", { urls: [slow.url] });
  await slow.reached();
  await hurried.post("/live/invoke/site/loaders/never.ts", {});
  slow.release();
  assert.match(decodeURIComponent((await streamed).body), /call 1/);
});

test("the loader cache is bounded: old results make room for new ones", async () => {
  const source = endpoint();
  const call = (name: string, props: object) => site.invoke(`site/loaders/${name}.ts`, props);
  await call("cached", { url: source.url });
  for (let index = 0; index < 10; index++) await call("bulky", { bytes: 1_000_000 + index });
  assert.equal(await call("cached", { url: source.url }), "call 2");
});

test("ctx.invoke takes a key, a call, a batch, a path or a saved block", async () => {
  await site.publish({ SavedEcho: loader("echo", { value: "saved" }) });
  const key = "site/loaders/echo.ts";
  const call = (value: unknown) => ({ key, props: { value } });
  const invoked = (target: unknown, props?: object) =>
    site.invoke("site/loaders/invokes.ts", { target, props });
  assert.equal(await invoked(key, { value: 1 }), 1);
  assert.deepEqual(await invoked({ ...call({ a: 1, b: 2 }), select: ["b"] }), { b: 2 });
  assert.deepEqual(await invoked({ x: call(1), group: { y: call(2) } }), { x: 1, group: { y: 2 } });
  assert.equal(await invoked("SavedEcho", { value: "given" }), "saved");
  assert.equal(await site.invoke("site/loaders/invokesByPath.ts", { value: 3 }), 3);
});

test("a failure within ctx.invoke fails its caller, with the cause", async () => {
  const html = await site.show(text(loader("invokes", { target: "site/loaders/fails.ts" })));
  assert.deepEqual(errorsIn(html), ["loader_failed"]);
  assert.match(html, /the loader broke/);
});

test("a private loader runs through ctx.invoke, and in no other way", async () => {
  const key = "site/loaders/hidden.ts";
  await site.publish({ Hidden: block(key) });
  assert.equal(
    await site.invoke("site/loaders/invokes.ts", { target: key }),
    "for the server only",
  );
  for (const name of [key, "Hidden", "site/loaders/hidden", "$store/loaders/hidden.ts"]) {
    assert.equal((await site.post(`/live/invoke/${name}`, {})).status, 403, name);
  }
  assert.deepEqual(await site.invoke("", { a: { key } }), { a: {} });
  const [byProps, onPage] = [
    inlineLink(json(block(key))),
    await site.publishPage(json(block(key))),
  ];
  for (const html of [await site.html(byProps), await site.html(onPage), await site.preview(key)]) {
    assert.deepEqual(errorsIn(html), ["forbidden"]);
  }
});
