// The limits on one render or request. Each test ends by checking that the server still works.

import assert from "node:assert/strict";
import { connect } from "node:net";
import { afterEach, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { bearer } from "../support/client.ts";
import {
  block,
  box,
  chain,
  either,
  json,
  loader,
  matcher,
  PAGE,
  page,
  rust,
  section,
  TEXT,
  text,
  times,
} from "./support/blocks.ts";
import { errorsIn, linkIn, shown } from "./support/html.ts";
import { previewPath, READ_TOKEN, type Reply, startSite } from "./support/site.ts";

const KB = 1024;
const MB = 1024 * KB;
const PROPS = "/live/invoke/site/loaders/props.ts";

const site = await startSite();
const socket = await site.socket();

afterEach(async () => assert.deepEqual(shown(await site.show(text("alive"))), ["alive"]));

function assertRefused({ status, body }: Reply, limit: RegExp): void {
  assert.deepEqual([status, JSON.parse(body).code], [413, "too_large"]);
  assert.match(JSON.parse(body).message, limit);
}

async function assertFits(shownBlock: object): Promise<void> {
  assert.equal((await socket.show(shownBlock)).error, undefined);
}

async function assertTooLarge(shownBlock: object, limit: RegExp): Promise<void> {
  const { error } = await socket.show(shownBlock);
  assert.equal(error?.code, "too_large");
  assert.match(error.message, limit);
}

test("a request body may be 16 MB", async () => {
  const headers = bearer(READ_TOKEN);
  const bodyOf = (bytes: number) => '{"text":"fits"}'.padEnd(bytes);
  const link = linkIn(await site.show(section("Counter")));
  for (const path of [previewPath(TEXT), PROPS, link]) {
    const post = (bytes: number) =>
      site.request(path, { method: "POST", headers, body: bodyOf(bytes) });
    assert.equal((await post(16 * MB)).status, 200, path);
    assertRefused(await post(16 * MB + 1), /body.*16 MB/);
  }
});

test("a body of undeclared length is held to the same limit", async () => {
  const body = new Blob([new Uint8Array(16 * MB + 1)]).stream();
  const init = { method: "POST", body, duplex: "half" };
  assertRefused(await site.request(PROPS, init), /body.*16 MB/);
});

test("JSON may nest 128 deep", async () => {
  const nested = (depth: number) => `{"value":${"[".repeat(depth - 1)}${"]".repeat(depth - 1)}}`;
  const headers = { "content-type": "application/json" };
  const post = (depth: number) =>
    site.request(PROPS, { method: "POST", headers, body: nested(depth) });
  const ask = (depth: number) => {
    socket.raw.send(`{"key":"deep","url":"${previewPath(TEXT)}","props":${nested(depth)}}`);
    return socket.reply("deep");
  };
  assert.equal((await post(128)).body, nested(128));
  assert.equal((await ask(128)).error, undefined);
  for (const depth of [129, 100_000]) {
    assertRefused(await post(depth), /nesting.*128/);
    assert.match((await ask(depth)).error?.message ?? "", /nesting.*128/);
  }
});

test("a form's names are held to the nesting limit, and its indexes to 10,000", async () => {
  const post = (name: string) =>
    site.request(PROPS, { method: "POST", body: new URLSearchParams({ [name]: "x" }) });
  assert.equal(JSON.parse((await post("list.10000")).body).list[10_000], "x");
  for (const index of ["10001", "9".repeat(30)])
    assertRefused(await post(`list.${index}`), /10000/);
  assert.equal((await post(times(128, () => "a").join("."))).status, 200);
  assertRefused(await post(times(129, () => "a").join(".")), /nesting/);
});

test("many sparse lists in one form cannot fill the memory", async () => {
  const body = new URLSearchParams(times(20_000, (index) => [`list${index}.10000`, "x"]));
  assert.equal((await site.request(PROPS, { method: "POST", body })).status, 413);
});

test("a batch may hold 1,000 calls", async () => {
  const call = (value: number) => [value, { key: "site/loaders/echo.ts", props: { value } }];
  const post = (count: number) =>
    site.post("/live/invoke", { group: Object.fromEntries(times(count, call)) });
  assert.equal(JSON.parse((await post(1000)).body).group[999], 999);
  assertRefused(await post(1001), /batch.*1000/);
});

test("a section's HTML may be 8 MB", async () => {
  await assertFits(section("Sized", { bytes: 8 * MB }));
  await assertTooLarge(section("Sized", { bytes: 8 * MB + 1 }), /section's HTML.*8 MB/);
});

test("a page's HTML may be 16 MB", async () => {
  const pageOf = (bytes: number) =>
    block(PAGE, { sections: times(4, () => section("Sized", { bytes: bytes / 4 })) });
  await assertFits(pageOf(16 * MB - 8 * KB));
  await assertTooLarge(pageOf(16 * MB), /page's HTML.*16 MB/);
});

test("a link may be 15 KB", async () => {
  await site.publish({ Long: page("/long/*", section("Counter")) });
  const linkFor = async (padding: number) =>
    linkIn(await site.html(`/long/x${"x".repeat(padding)}`));
  const room = 15 * KB - (await linkFor(0)).length;
  const longest = await linkFor(room);
  assert.equal(longest.length, 15 * KB);
  assert.deepEqual(shown(await site.html(longest)), ["unlabelled 1"]);
  assert.equal((await site.get(await linkFor(room + 1))).status, 414);
});

test("sections may nest 48 deep", async () => {
  await site.publish(chain("nest", 48, box, text("innermost")));
  assert.deepEqual(shown(await site.preview("nest 1")), ["innermost"]);
  await assertTooLarge(block("nest 0"), /nested sections.*48/);
});

test("a section may draw 25,000 others", async () => {
  const child = rust("Columns", {
    sections: times(99, () => block("$live/sections/EmptySection.tsx")),
  });
  const hundreds = (copies: number) => section("Repeats", { child, copies });
  await site.publish({ Below: hundreds(249), Above: hundreds(251) });
  await assertFits(block("Below"));
  await assertTooLarge(block("Above"), /sections within.*25000/);
});

test("a block may lead to 5,000 calls of ctx.invoke", async () => {
  const call = (index: number) => [index, { key: "site/loaders/echo.ts" }];
  const calling = (count: number) =>
    json(loader("invokes", { target: Object.fromEntries(times(count, call)) }));
  await assertFits(calling(5000));
  await assertTooLarge(calling(5001), /calls.*5000/);
});

test("references may lead 400 steps deep", async () => {
  await site.publish(chain("alias", 410, (next) => next, loader("echo", { value: "end" })));
  assert.deepEqual(shown(await site.show(text(block("alias 20")))), ["end"]);
  await assertTooLarge(text(block("alias 0")), /depth of references.*400/);
  await assertTooLarge(block("alias 0"), /depth of references.*400/);
});

test("a render may take 100,000 resolver steps", async () => {
  const taking = (steps: number) =>
    section("Ignores", { value: times(steps, () => block("resolved")) });
  await site.publish({ Fewer: taking(99_900), More: taking(100_001) });
  await assertFits(block("Fewer"));
  await assertTooLarge(block("More"), /steps.*100000/);
  await site.publish({ Fewer: null, More: null });
});

test("props may hold 10,000 references, each under a path of 1 KB", async () => {
  const holding = (count: number) =>
    section("Ignores", { value: times(count, () => block("resolved")) });
  await assertFits(holding(10_000));
  await assertTooLarge(holding(10_001), /references.*10000/);
  const under = (length: number) => section("Ignores", { ["k".repeat(length)]: block("resolved") });
  await assertFits(under(KB - 1));
  await assertTooLarge(under(KB), /path to a reference.*1 KB/);
});

test("small values are refused by what parsing them takes, in every form of input", async () => {
  const zeros = (count: number) => ({ value: times(count, () => 0) });
  assert.equal((await site.post(PROPS, zeros(150_000))).status, 200);
  const tooMany = zeros(200_000);
  assertRefused(await site.post(PROPS, tooMany), /parsing.*8 MB/);
  assertRefused(await site.post("/live/invoke", { key: "x", props: tooMany }), /parsing.*8 MB/);
  assertRefused(await site.post(previewPath(TEXT), tooMany, bearer(READ_TOKEN)), /parsing.*8 MB/);
  await assertTooLarge(section("Ignores", tooMany), /parsing.*8 MB/);
  await socket.draft({ Heavy: section("Ignores", tooMany) });
  await assertTooLarge(block("Heavy"), /parsing.*8 MB/);
  await socket.draft({}, true);
  const fields = new URLSearchParams(times(50_000, () => ["a", ""]));
  assertRefused(await site.request(PROPS, { method: "POST", body: fields }), /parsing.*8 MB/);
  const parts = new FormData();
  for (let part = 0; part <= 10_000; part++) parts.append("a", "");
  assertRefused(await site.request(PROPS, { method: "POST", body: parts }), /parts.*10000/);
});

test("the route and the right are checked before a body is parsed", async () => {
  const init = { method: "POST", headers: { "content-type": "application/json" } };
  const statusOf = async (path: string) =>
    (await site.request(path, { ...init, body: "[".repeat(4 * MB) })).status;
  assert.equal(await statusOf("/live/invoke/site/loaders/absent.ts"), 404);
  assert.equal(await statusOf("/live/invoke/resolvables"), 403);
  assert.equal(await statusOf("/no/such/page"), 404);
  assert.equal(await statusOf(previewPath(TEXT)), 401);
  assert.equal(await statusOf("/live/login"), 413);
});

test("large bodies that come together take turns, and all are answered", async () => {
  const body = '{"text":"fits"}'.padEnd(10 * MB);
  const replies = await Promise.all(times(4, () => site.request(PROPS, { method: "POST", body })));
  assert.deepEqual(new Set(replies.map((reply) => reply.body)), new Set(['{"text":"fits"}']));
});

test("a batch's results may add up to 8 MB", async () => {
  await site.publish({ Bulk: loader("props", { text: "x".repeat(MB - KB) }) });
  const batchOf = (count: number) =>
    site.post("/live/invoke", Object.fromEntries(times(count, (name) => [name, { key: "Bulk" }])));
  assert.equal((await batchOf(8)).status, 200);
  assertRefused(await batchOf(9), /results.*8 MB/);
});

test("a resolved value may be 24 MB", async () => {
  await site.publish({ Megabyte: { text: "x".repeat(MB) } });
  const holding = (count: number) =>
    section("Ignores", { value: times(count, () => block("Megabyte")) });
  await assertFits(holding(23));
  await assertTooLarge(holding(25), /value's size.*24 MB/);
});

const agentRule = (match: string) => text(either(matcher("userAgent", { match }), "yes", "no"));
const HARD_INPUT = `${"a".repeat(200)}!`;

test("a matcher's pattern may be 4 KB", async () => {
  await assertFits(agentRule("a".repeat(4 * KB)));
  await assertTooLarge(agentRule("a".repeat(4 * KB + 1)), /pattern's length.*4 KB/);
});

test("patterns that would backtrack without end get their right answer", async () => {
  const headers = { "user-agent": HARD_INPUT };
  const html = await site.show(box(agentRule("^(a+)+$"), agentRule("^(a|aa)*!$")), "", headers);
  assert.deepEqual(shown(html), ["no", "yes"]);
  const onPath = matcher("pathname", { case: { type: "Template", pathname: "/(a*)*b" } });
  const query = `?path=/${HARD_INPUT}&pathTemplate=/*`;
  assert.deepEqual(shown(await site.show(text(either(onPath, "yes", "no")), query)), ["no"]);
});

test("a look-around is run when its work is bounded, and refused when it is not", async () => {
  const headers = { "user-agent": HARD_INPUT };
  assert.deepEqual(shown(await site.show(agentRule("^(?!.*Chrome).*!"), "", headers)), ["yes"]);
  for (const wild of ["^(?=a)(a+)+$", "^(?=a)(a|a)*$", "^(?=a)(a?){100}a{100}$", "^(a*)*\\1$"]) {
    assert.deepEqual(errorsIn(await site.show(agentRule(wild), "", headers)), ["too_large"], wild);
  }
});

test("a route that would backtrack without end costs only itself", async () => {
  await site.publish({
    Wild: page("/wild/:x((?:a+)+)b", text("wild")),
    Stars: page("/wild/*a*a*a*a*a*a*a*a*b", text("stars")),
    Tame: page("/wild/*", text("tame")),
  });
  assert.deepEqual(shown(await site.html(`/wild/${HARD_INPUT}`)), ["tame"]);
});

test("a route with a few wildcards still matches a long path", async () => {
  await site.publish({ Sorted: page("/sorted/*/by/*/in/*", text("sorted")) });
  assert.deepEqual(shown(await site.html(`/sorted/${"a".repeat(300)}/by/b/in/c`)), ["sorted"]);
});

test("a link's pathTemplate is held to the same bound", async () => {
  const props = JSON.stringify(text("x"));
  const query = new URLSearchParams({ props, href: `/${HARD_INPUT}`, pathTemplate: "/((?:a+)+)b" });
  assertRefused(await site.get(`/deco/render?${query}`), /pathTemplate.*backtrack/);
});

test("an upload that stalls gives way to one that waits", async (t) => {
  const { hostname, host, port } = new URL(site.url);
  const stalled = connect(Number(port), hostname).on("error", () => {});
  t.after(() => stalled.destroy());
  const head = `POST /live/invoke/site/loaders/props.ts HTTP/1.1\r\nHost: ${host}\r\nTransfer-Encoding: chunked`;
  stalled.write(`${head}\r\n\r\n80000\r\n${" ".repeat(0x80000)}\r\n`);
  await sleep(500);
  const props = { text: "x".repeat(100_000) };
  assert.deepEqual(await site.invoke("site/loaders/props.ts", props), props);
});
