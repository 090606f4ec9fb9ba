import assert from "node:assert/strict";
import { test } from "node:test";
import { startBackend } from "./support/backend.ts";
import {
  block,
  either,
  lazy,
  loader,
  matcher,
  section,
  siteBlock,
  text,
} from "./support/blocks.ts";
import { shown } from "./support/html.ts";
import { inlineLink, type Reply, startSite } from "./support/site.ts";

const [site, endpoint] = [await startSite(), await startBackend()];
const PHONE = { "user-agent": "Mozilla/5.0 (iPhone; CPU iPhone OS 17_0) Mobile/15E148" };
const policyOf = ({ headers }: Reply) => headers.get("cache-control") ?? "";
const varyOf = ({ headers }: Reply) => (headers.get("vary") ?? "").toLowerCase().split(/, */);
const fed = (name: string, more = {}) => text(loader(name, { url: endpoint().url, ...more }));
const ruled = (rule: object) => text(either(rule, "yes", "no"));

/** The section as a page and as a fetch, each asked for twice so that caches have their say. */
async function everyAnswer(shownSection: object): Promise<Reply[]> {
  const paths = [await site.publishPage(shownSection), inlineLink(shownSection)];
  const replies = [];
  for (const path of [...paths, ...paths]) replies.push(await site.get(path, { cookie: "u=ann" }));
  return replies;
}

const PUBLIC = {
  "a section's own loader": section("Loaded", { url: endpoint().url }),
  "a dangling reference": block("Nowhere"),
  "plain props": text("plain"),
  "a cached loader": fed("cached"),
  "a no-cache loader": fed("alwaysRun"),
  "the device": section("Device"),
  "the path": ruled(matcher("pathname", { case: { type: "Includes", pathname: "page" } })),
};

const PRIVATE = {
  "an uncached loader": fed("fetched"),
  "a null cacheKey": fed("keyed"),
  "a cookie matcher": ruled(matcher("cookie", { name: "u", value: "bob" })),
  "a random matcher": ruled(matcher("random", { traffic: 0.5 })),
  "a site matcher": ruled(block("site/matchers/member.ts", { tier: "gold" })),
  "a cached loader that reads a cookie": fed("visitorCached"),
  "a cacheKey that reads a cookie": fed("visitorKeyed"),
  "a cached loader that invokes one that reads a cookie": fed("visitorLater"),
  "a loader that sets a cookie": text(loader("responds", { headers: [["set-cookie", "a=1"]] })),
  "a credential": text(loader("header", { name: "Authorization" })),
  "a failure": section("Throws"),
  "a failure that its section puts up with": section("Ignores", { value: loader("fails") }),
};

for (const [name, shownSection] of Object.entries(PUBLIC)) {
  test(`a response that depends on ${name} is public, with an ETag`, async () => {
    for (const reply of await everyAnswer(shownSection)) {
      assert.match(policyOf(reply), /^public/);
      assert.match(reply.headers.get("etag") ?? "", /^(W\/)?".+"$/);
    }
  });
}

for (const [name, shownSection] of Object.entries(PRIVATE)) {
  test(`a response that depends on ${name} is never stored`, async () => {
    for (const reply of await everyAnswer(shownSection)) {
      assert.equal(reply.status, 200);
      assert.match(policyOf(reply), /^no-store/);
    }
  });
}

test("a site's own Cache-Control cannot make a private response public", async () => {
  const headers = [["cache-control", "public, max-age=600"]];
  const sections = [text(loader("responds", { headers })), fed("visitor")];
  const reply = await site.get(await site.publishPage(...sections), { cookie: "u=ann" });
  assert.doesNotMatch(policyOf(reply), /public/);
});

test("a site's own no-store is kept", async () => {
  const headers = [["cache-control", "no-store"]];
  const reply = await site.get(inlineLink(text(loader("responds", { headers }))));
  assert.doesNotMatch(policyOf(reply), /public/);
});

test("only output that depends on the device, or on being a bot, varies by user agent", async () => {
  const onPhones = ruled(matcher("device", { mobile: true }));
  for (const varying of [section("Device"), onPhones, lazy(text("later"))]) {
    for (const reply of await everyAnswer(varying)) assert.ok(varyOf(reply).includes("user-agent"));
  }
  for (const reply of await everyAnswer(text("the same for all"))) {
    assert.ok(!varyOf(reply).includes("user-agent"));
  }
});

test("a response varies by any other header that a cached loader read", async () => {
  const link = inlineLink(text(loader("header", { name: "Accept-Language" })));
  for (const language of ["pt", "en", "pt"]) {
    const reply = await site.get(link, { "accept-language": language });
    assert.deepEqual(shown(reply.body), [language]);
    assert.ok(varyOf(reply).includes("accept-language"));
  }
});

test("each device has its own body and ETag", async () => {
  const link = inlineLink(section("Device"));
  const etag = (await site.get(link)).headers.get("etag") ?? "";
  const phone = await site.get(link, { ...PHONE, "if-none-match": etag });
  assert.deepEqual([phone.status, shown(phone.body)], [200, ["mobile"]]);
  assert.deepEqual(shown(await site.html(link)), ["desktop"]);
});

test("a held ETag is 304 with the same caching headers, until a publish changes the body", async () => {
  await site.publish({ Tagged: section("Device") });
  const paths = [await site.publishPage(block("Tagged")), inlineLink(block("Tagged"))];
  for (const path of paths) {
    await site.publish({ Tagged: section("Device") });
    const first = await site.get(path);
    const etag = first.headers.get("etag") ?? "";
    for (const held of [etag, `"other", ${etag}`, `W/${etag.replace("W/", "")}`]) {
      const again = await site.get(path, { "if-none-match": held });
      assert.deepEqual([again.status, again.body], [304, ""]);
      assert.deepEqual([policyOf(again), varyOf(again)], [policyOf(first), varyOf(first)]);
    }
    await site.publish({ Tagged: text("changed") });
    assert.deepEqual(shown(await site.html(path, { "if-none-match": etag })), ["changed"]);
  }
});

test("a POST to a link is never stored", async () => {
  const reply = await site.request(inlineLink(text("posted")), { method: "POST" });
  assert.match(policyOf(reply), /^no-store/);
});

test("a fetch has deco's Cache-Control, or the configured one", async () => {
  const link = inlineLink(text("kept"));
  const decos = "public, max-age=60, stale-while-revalidate=3600, stale-if-error=86400";
  assert.equal(policyOf(await site.get(link)), decos);
  const configured = await startSite(
    { DECO_RENDER_CACHE_CONTROL: "public, max-age=5" },
    site.build,
  );
  assert.equal(policyOf(await configured.get(link)), "public, max-age=5");
});

test("a page is revalidated each time, unless the website app says how long to keep it", async () => {
  const path = await site.publishPage(text("kept"));
  assert.match(policyOf(await site.get(path)), /max-age=0/);
  const caching = { enabled: true, directives: [{ name: "max-age", value: 90 }] };
  await site.publish({ site: siteBlock({ caching }) });
  assert.equal(policyOf(await site.get(path)), "public, max-age=90");
});
