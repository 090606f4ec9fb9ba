import assert from "node:assert/strict";
import { test } from "node:test";
import { bearer } from "../support/client.ts";
import { startBackend } from "./support/backend.ts";
import { block, box, either, loader, matcher, section, siteBlock, text } from "./support/blocks.ts";
import { errorsIn, shown } from "./support/html.ts";
import { inlineLink, previewPath, READ_TOKEN, type Reply, startSite } from "./support/site.ts";

const [site, endpoint] = [await startSite(), await startBackend()];
const isHit = ({ headers }: Reply) => /cache;desc=hit/.test(headers.get("server-timing") ?? "");
const get = (path: string, headers = {}) => site.get(path, { ...bearer(READ_TOKEN), ...headers });
const ruled = (rule: object) => text(either(rule, "yes", "no"));

/** Saves a section, and gives its page, its fetch and its preview. */
async function pathsTo(id: string, saved: object): Promise<string[]> {
  await site.publish({ [id]: saved });
  return [await site.publishPage(block(id)), inlineLink(block(id)), previewPath(id)];
}

test("a second render is a hit with the same body, and the first says how long it took", async () => {
  for (const path of await pathsTo("Plain", text("plain"))) {
    const [first, second] = [await get(path), await get(path)];
    assert.match(first.headers.get("server-timing") ?? "", /render;dur=\d+/);
    assert.deepEqual([isHit(first), isHit(second), second.body], [false, true, first.body]);
  }
});

test("a publish keeps the entries that it did not touch, and drops those that it did", async () => {
  await site.publish({ Inner: text("old") });
  const untouched = await pathsTo("Untouched", text("same"));
  const touched = await pathsTo("Outer", box(block("Inner")));
  for (const path of [...untouched, ...touched]) await get(path);
  await site.publish({ Inner: text("new") });
  for (const path of untouched) assert.ok(isHit(await get(path)), path);
  for (const path of touched) assert.deepEqual(shown((await get(path)).body), ["new"]);
});

test("a block that a cached loader got with ctx.get is part of what the render read", async () => {
  await site.publish({ Got: block("resolved", { data: "old" }) });
  const paths = await pathsTo("Getter", text(loader("getsCached", { block: "Got" })));
  for (const path of paths) await get(path);
  await site.publish({ Got: block("resolved", { data: "new" }) });
  for (const path of paths) assert.deepEqual(shown((await get(path)).body), ["new"]);
});

test("a change to the site's app drops the pages that were cached under the old one", async () => {
  const path = await site.publishPage(text("own"));
  await get(path);
  await site.publish({ site: siteBlock({ global: [text("global")] }) });
  assert.deepEqual(shown((await get(path)).body), ["global", "own"]);
  await site.publish({ site: siteBlock() });
});

test("a saved block that takes a module's key takes effect at once", async () => {
  const [path] = await pathsTo("Shadowed", section("Toned"));
  await get(path);
  await site.publish({ "site/sections/Toned.tsx": text("saved") });
  assert.deepEqual(shown((await get(path)).body), ["saved"]);
});

test("a render with a cached loader is cached", async () => {
  for (const path of await pathsTo("Fed", text(loader("cached", { url: endpoint().url })))) {
    await get(path);
    assert.ok(isHit(await get(path)), path);
  }
});

const NEVER_CACHED = {
  "an uncached loader": text(loader("fetched", { url: endpoint().url })),
  "a no-cache loader": text(loader("alwaysRun", { url: endpoint().url })),
  "a section's own loader": section("Loaded", { url: endpoint().url }),
  "a random variant": ruled(matcher("random", { traffic: 1 })),
  "a date rule": ruled(matcher("date", { start: "2001-01-01T00:00:00Z" })),
  "a cron rule": ruled(matcher("cron", { cron: "* * * * *" })),
  "a failure": section("Throws"),
};

for (const [name, saved] of Object.entries(NEVER_CACHED)) {
  test(`a render with ${name} is never cached`, async () => {
    for (const path of await pathsTo(name, saved)) {
      const replies = [await get(path), await get(path), await get(path)];
      assert.deepEqual(replies.map(isHit), [false, false, false], path);
    }
  });
}

test("a failure is gone as soon as its cause is", async () => {
  const source = Object.assign(endpoint(), { status: 500 });
  const path = await site.publishPage(text(loader("cached", { url: source.url })));
  assert.deepEqual(errorsIn((await get(path)).body), ["loader_failed"]);
  source.status = 200;
  assert.deepEqual(shown((await get(path)).body), ["call 2"]);
});

test("an entry is kept apart by the parts of the request that it used, and by no others", async () => {
  const path = await site.publishPage(section("Device"));
  const [tablet, mobile] = ["tablet", "mobile"].map((type) => ({ "cf-device-type": type }));
  await get(path, tablet);
  assert.deepEqual(shown((await get(path, mobile)).body), ["mobile"]);
  const again = await get(path, { ...tablet, cookie: "unused=1" });
  assert.deepEqual([isHit(again), shown(again.body)], [true, ["tablet"]]);
});

test("VITRINE_RENDER_CACHE=off turns it off", async () => {
  const uncached = await startSite({ VITRINE_RENDER_CACHE: "off" }, site.build);
  const link = inlineLink(text("plain"));
  await uncached.get(link);
  assert.equal(isHit(await uncached.get(link)), false);
});
