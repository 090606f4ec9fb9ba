import assert from "node:assert/strict";
import { test } from "node:test";
import { startBackend } from "./support/backend.ts";
import {
  block,
  either,
  loader,
  matcher,
  page,
  section,
  text,
  times,
  variants,
} from "./support/blocks.ts";
import { errorsIn, shown } from "./support/html.ts";
import { type Reply, startSite } from "./support/site.ts";

const [site, endpoint] = [await startSite(), await startBackend()];
const member = (tier: string) => block("site/matchers/member.ts", { tier });
const GOLD = { "x-tier": "gold" };

function cookiesOf({ headers }: Reply): Record<string, string> {
  const pairs = headers.getSetCookie().map((line) => line.split(";")[0]);
  return { cookie: pairs.join("; ") };
}

test("a site matcher that resolves to false asynchronously is false", async () => {
  const path = await site.publishPage(either(member("gold"), text("member"), text("guest")));
  assert.deepEqual(shown(await site.html(path)), ["guest"]);
  assert.deepEqual(shown(await site.html(path, GOLD)), ["member"]);
});

test("site matchers combine with negate and multi", async () => {
  const notGold = matcher("negate", { matcher: member("gold") });
  const rule = matcher("multi", { op: "or", matchers: [matcher("never"), notGold] });
  const path = await site.publishPage(text(either(rule, "guest", "member")));
  assert.deepEqual(shown(await site.html(path)), ["guest"]);
  assert.deepEqual(shown(await site.html(path, GOLD)), ["member"]);
});

test("a matcher that throws costs the section that its flag stands for", async () => {
  const path = await site.publishPage(either(member(""), text("a"), text("b")), text("after"));
  const html = await site.html(path);
  assert.deepEqual([shown(html), errorsIn(html)], [["after"], ["loader_failed"]]);
});

test("a site's own flag chooses a value or a section", async () => {
  const flag = (yes: unknown, no: unknown) =>
    block("site/flags/either.ts", { when: member("gold"), yes, no });
  const path = await site.publishPage(text(flag("on", "off")), flag(text("yes"), text("no")));
  assert.deepEqual(shown(await site.html(path)), ["off", "no"]);
  assert.deepEqual(shown(await site.html(path, GOLD)), ["on", "yes"]);
});

test("only the chosen variant's loaders run, and no match draws nothing", async () => {
  const unchosen = endpoint();
  const flag = variants([matcher("never"), text(loader("fetched", { url: unchosen.url }))]);
  const html = await site.html(await site.publishPage(flag, text("after")));
  assert.deepEqual([shown(html), errorsIn(html), unchosen.calls], [["after"], [], 0]);
});

test("a sticky site matcher keeps a visitor's first answer", async () => {
  const rule = block("site/matchers/firstVisit.ts");
  const path = await site.publishPage(text(either(rule, "campaign", "direct")));
  const first = await site.get(path, { "x-campaign": "1" });
  const returning = await site.get(path, cookiesOf(first));
  assert.deepEqual([shown(first.body), shown(returning.body)], [["campaign"], ["campaign"]]);
  assert.deepEqual(returning.headers.getSetCookie(), []);
  assert.deepEqual(shown(await site.html(path)), ["direct"]);
});

test("a saved random matcher draws once for all its flags, and sticks", async () => {
  await site.publish({ Half: matcher("random", { traffic: 0.5 }) });
  const tossed = text(either(block("Half"), "heads", "tails"));
  const path = await site.publishPage(tossed, tossed, tossed);
  const visits = await Promise.all(times(40, () => site.get(path)));
  for (const visit of visits) {
    assert.equal(new Set(shown(visit.body)).size, 1);
    assert.deepEqual(shown(await site.html(path, cookiesOf(visit))), shown(visit.body));
  }
  assert.equal(new Set(visits.map(({ body }) => shown(body)[0])).size, 2);
});

test("an override by header or query beats the rule, and changes no other visitor's page", async () => {
  await site.publish({
    Forced: page("/forced", either(matcher("never"), text("on"), text("off"))),
  });
  const [name, value] = ["x-deco-matchers-override", "Forced@sections.0.variants.0.rule=1"];
  assert.deepEqual(shown(await site.html("/forced")), ["off"]);
  assert.deepEqual(shown(await site.html("/forced", { [name]: value })), ["on"]);
  assert.deepEqual(shown(await site.html(`/forced?${name}=${encodeURIComponent(value)}`)), ["on"]);
  assert.deepEqual(shown(await site.html("/forced")), ["off"]);
});

test("a page whose sections change from a list to a flag shows the new page", async () => {
  await site.publish({ Changing: page("/changing", text("list")) });
  assert.deepEqual(shown(await site.html("/changing")), ["list"]);
  const sections = either(matcher("never"), [text("no")], [text("flag"), section("Device")]);
  await site.publish({ Changing: { ...page("/changing"), sections } });
  assert.deepEqual(shown(await site.html("/changing")), ["flag", "desktop"]);
});

test("a page inside an A/B variant still reports its own id", async () => {
  const flag = (a: unknown, b: unknown) => either(member("gold"), a, b);
  await site.publish({
    "Whole page": flag(page("/whole", text("a")), page("/whole", text("b"))),
    "Its sections": { ...page("/parts"), sections: flag([text("a")], [text("b")]) },
  });
  for (const [path, id] of Object.entries({ "/whole": "Whole page", "/parts": "Its sections" })) {
    const html = await site.html(path);
    assert.deepEqual(shown(html), ["b"]);
    assert.match(html, new RegExp(`window\\.LIVE = .*"page":\\{"id":"${id}"`));
  }
});
