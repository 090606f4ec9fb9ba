import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { eventually } from "../support/eventually.ts";
import { startBackend } from "./support/backend.ts";
import { block, box, either, loader, matcher, page, siteBlock, text } from "./support/blocks.ts";
import { shown } from "./support/html.ts";
import { startSite } from "./support/site.ts";
import { render, type Socket } from "./support/socket.ts";

/** workerd evicts an object that has been idle for ten seconds. */
const EVICTED_AFTER_MS = 13_000;

const [site, endpoint] = [await startSite(), await startBackend()];

async function pushed(socket: Socket, key: string): Promise<string[]> {
  const reply = await socket.reply(key);
  assert.equal(reply.pushed, true);
  return shown(reply.html);
}

test("a publish pushes the watches that read a changed block, and no others", async () => {
  const [socket, unchosen] = [await site.socket(), block("Leaf")];
  await site.publish({ Leaf: text("old"), Branch: box(block("Leaf")), Apart: text("apart") });
  const first = await socket.watch("direct", block("Leaf"));
  assert.deepEqual([shown(first.html), first.pushed], [["old"], undefined]);
  await socket.watch("indirect", block("Branch"));
  await socket.watch("apart", block("Apart"));
  await socket.watch("unchosen", box(either(matcher("never"), unchosen, text("other"))));
  await socket.show(block("Leaf"));
  const revision = await site.publish({ Leaf: text("new") });
  assert.equal((await socket.reply("direct")).revision, revision);
  assert.deepEqual(await pushed(socket, "indirect"), ["new"]);
  assert.deepEqual(await socket.leftovers(), []);
});

test("a publish reaches every socket that watches, once", async () => {
  await site.publish({ News: text("old") });
  const sockets = [await site.socket(), await site.socket(), await site.socket()];
  for (const socket of sockets) await socket.watch("news", block("News"));
  await site.publish({ News: text("new") });
  for (const socket of sockets) {
    assert.deepEqual(await pushed(socket, "news"), ["new"]);
    assert.deepEqual(await socket.leftovers(), []);
  }
});

test("a draft pushes only its own socket's affected watches, and so does clearing it", async () => {
  await site.publish({ Drafted: text("published"), Apart: text("apart") });
  const [socket, other] = [await site.socket(), await site.socket()];
  await socket.watch("affected", box(block("Drafted")));
  await socket.watch("apart", block("Apart"));
  await other.watch("affected", box(block("Drafted")));
  await socket.draft({ Drafted: text("drafted") });
  assert.deepEqual(await pushed(socket, "affected"), ["drafted"]);
  await socket.draft({}, true);
  assert.deepEqual(await pushed(socket, "affected"), ["published"]);
  assert.deepEqual([await socket.leftovers(), await other.leftovers()], [[], []]);
});

test("a draft stays on top when its block is published", async () => {
  await site.publish({ Under: text("old"), Beside: text("old") });
  const socket = await site.socket();
  await socket.draft({ Under: text("drafted") });
  await socket.watch("both", box(block("Under"), block("Beside")));
  await site.publish({ Under: text("new"), Beside: text("new") });
  assert.deepEqual(await pushed(socket, "both"), ["drafted", "new"]);
});

test("a watch follows a block that is created, deleted, or newly referred to", async () => {
  const socket = await site.socket();
  assert.equal((await socket.watch("w", block("Coming"))).error?.code, "dangling");
  await site.publish({ Coming: box(block("Next")), Next: text("one") });
  assert.deepEqual(await pushed(socket, "w"), ["one"]);
  await site.publish({ Next: text("two") });
  assert.deepEqual(await pushed(socket, "w"), ["two"]);
  await site.publish({ Coming: null });
  assert.equal((await socket.reply("w")).error?.code, "dangling");
});

test("a watch follows a block that a loader got with ctx.get", async () => {
  await site.publish({ Got: block("resolved", { data: "old" }) });
  const socket = await site.socket();
  for (const name of ["gets", "getsCached"]) {
    await socket.watch(name, text(loader(name, { block: "Got" })));
  }
  await socket.draft({ Got: block("resolved", { data: "drafted" }) });
  assert.deepEqual(await pushed(socket, "gets"), ["drafted"]);
  assert.deepEqual(await pushed(socket, "getsCached"), ["drafted"]);
});

test("a watched page follows its global sections and the site's app", async () => {
  const global = [block("Banner")];
  await site.publish({ Banner: text("old"), Home: page("/"), site: siteBlock({ global }) });
  const socket = await site.socket();
  await socket.watch("home", block("Home"));
  await site.publish({ Banner: text("new") });
  assert.deepEqual(await pushed(socket, "home"), ["new"]);
  await site.publish({ site: siteBlock() });
  assert.deepEqual(await pushed(socket, "home"), []);
});

test("unwatch stops a watch, and a new watch replaces the one with its key", async () => {
  await site.publish({ Dropped: text("old"), Kept: text("old") });
  const socket = await site.socket();
  await socket.watch("unwatched", block("Dropped"));
  await socket.watch("replaced", block("Dropped"));
  const unwatched = await socket.ask({ type: "unwatch", key: "unwatched" });
  assert.deepEqual(unwatched, { key: "unwatched", ok: true });
  await socket.watch("replaced", block("Kept"));
  await site.publish({ Dropped: text("dropped") });
  await site.publish({ Kept: text("kept") });
  assert.deepEqual(await pushed(socket, "replaced"), ["kept"]);
  assert.deepEqual(await socket.leftovers(), []);
});

test("a slow render is answered as superseded once a newer watch has been sent", async () => {
  const [socket, slow] = [await site.socket(), endpoint().hold()];
  socket.send(render("w", text(loader("fetched", { url: slow.url })), { watch: true }));
  await slow.reached();
  assert.deepEqual(shown((await socket.watch("w", text("newer"))).html), ["newer"]);
  slow.release();
  assert.deepEqual(await socket.reply("w"), { key: "w", superseded: true });
});

test("a slow push never lands after the render of a later change", async () => {
  await site.publish({ Raced: text("start") });
  const socket = await site.socket();
  await socket.watch("w", block("Raced"));
  const changes = [site.publish.bind(site), socket.draft.bind(socket)];
  for (const change of changes) {
    const slow = endpoint().hold();
    await change({ Raced: text(loader("fetched", { url: slow.url })) });
    await slow.reached();
    await change({ Raced: text(slow.url) });
    slow.release();
    while ((await pushed(socket, "w"))[0] !== slow.url);
    assert.deepEqual(await socket.leftovers(), []);
  }
});

test("a change made during a watch's first render is not lost", async () => {
  const [socket, slow] = [await site.socket(), endpoint().hold()];
  await site.publish({ Early: text(loader("fetched", { url: slow.url })) });
  socket.send(render("w", block("Early"), { watch: true }));
  await slow.reached();
  await site.publish({ Early: text("later") });
  slow.release();
  await socket.reply("w");
  assert.deepEqual(await pushed(socket, "w"), ["later"]);
});

test("a socket that is dropped without a close frame stops costing renders", async () => {
  const [dropped, living, source] = [await site.socket(), await site.socket(), endpoint()];
  await site.publish({ Ticker: text(0) });
  await dropped.watch("w", box(block("Ticker"), text(loader("fetched", { url: source.url }))));
  await living.watch("w", block("Ticker"));
  dropped.raw.terminate();
  let tick = 0;
  await eventually(async () => {
    const before = source.calls;
    for (const _ of [1, 2, 3]) {
      await site.publish({ Ticker: text(++tick) });
      await living.reply("w");
    }
    assert.equal(source.calls, before);
  });
});

test("watches and drafts survive hibernation", async () => {
  await site.publish({ Sleeping: text("old"), Apart: text("apart") });
  const [woken, speaking] = [await site.socket("/live/previews/x?a=1"), await site.socket()];
  for (const socket of [woken, speaking]) {
    await socket.draft({ Unsaved: text("drafted") });
    await socket.watch("w", box(block("Sleeping"), block("Unsaved")));
    await socket.watch("apart", block("Apart"));
  }
  await sleep(EVICTED_AFTER_MS);
  assert.deepEqual(shown((await speaking.show(block("Unsaved"))).html), ["drafted"]);
  await site.publish({ Sleeping: text("new") });
  for (const socket of [woken, speaking]) {
    assert.deepEqual(await pushed(socket, "w"), ["new", "drafted"]);
    assert.deepEqual(await socket.leftovers(), []);
  }
});
