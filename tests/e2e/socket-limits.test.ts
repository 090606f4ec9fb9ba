import assert from "node:assert/strict";
import { test } from "node:test";
import { startBackend } from "./support/backend.ts";
import { loader, section, text, times } from "./support/blocks.ts";
import { shown } from "./support/html.ts";
import { startSite } from "./support/site.ts";
import { render, type Socket } from "./support/socket.ts";

const KB = 1024;
const MB = 1024 * KB;
const [RUNNING, WAITING] = [64, 2048];

const [site, endpoint] = [await startSite(), await startBackend()];
const padded = (bytes: number) => section("Ignores", { value: "x".repeat(bytes) });

async function assertWorks(socket: Socket): Promise<void> {
  assert.deepEqual(shown((await socket.show(text("alive"))).html), ["alive"]);
  assert.deepEqual(socket.unread, []);
}

/** A socket on which as many renders as may run are stalled. */
async function stalledSocket() {
  const [socket, gate] = [await site.socket(), endpoint().hold()];
  const stalled = text(loader("fetched", { url: gate.url }));
  socket.send(times(RUNNING, (index) => render(`running ${index}`, stalled)));
  await gate.reached(RUNNING);
  return { socket, gate, stalled };
}

test("a frame may be 16 MB, as text or binary", async () => {
  const socket = await site.socket();
  const frame = (bytes: number) => JSON.stringify(render("big", text("fits"))).padEnd(bytes);
  for (const binary of [false, true]) {
    socket.raw.send(frame(16 * MB), { binary });
    assert.deepEqual(shown((await socket.reply("big")).html), ["fits"]);
    socket.raw.send(frame(16 * MB + 1), { binary });
    const { error } = await socket.reply("big");
    assert.equal(error?.code, "too_large");
    assert.match(error.message, /frame.*16 MB/);
  }
  await assertWorks(socket);
});

test("a frame may hold 4,096 messages, and one with more gets a single refusal", async () => {
  const socket = await site.socket();
  const frame = (count: number) => times(count, (key) => ({ key, type: "unwatch" }));
  socket.send(frame(4096));
  assert.ok((await socket.replies(4096)).every(({ ok }) => ok));
  socket.send(frame(4097));
  assert.equal((await socket.replies(1))[0].error?.code, "too_large");
  await assertWorks(socket);
});

test("64 renders run and 2,048 wait, and the next is busy on that socket only", async () => {
  const { socket, gate, stalled } = await stalledSocket();
  socket.send([render("65th", stalled), ...times(WAITING - 1, (key) => render(key, text("x")))]);
  assert.equal((await socket.show(text("one too many"))).error?.code, "busy");
  assert.deepEqual([gate.calls, socket.unread], [RUNNING, []]);
  assert.deepEqual(await socket.draft({}), { key: "draft", ok: true });
  await assertWorks(await site.socket());
  gate.release();
  const replies = await socket.replies(RUNNING + WAITING);
  assert.equal(new Set(replies.map(({ key }) => key)).size, RUNNING + WAITING);
  assert.ok(replies.every(({ error }) => !error));
  await assertWorks(socket);
});

test("unanswered messages may hold 16 MB", async () => {
  const { socket, gate } = await stalledSocket();
  for (const key of [1, 2, 3, 4]) socket.send(render(key, padded(4 * MB - 8 * KB)));
  assert.equal((await socket.show(padded(64 * KB))).error?.code, "busy");
  gate.release();
  assert.ok((await socket.replies(RUNNING + 4)).every(({ error }) => !error));
  await assertWorks(socket);
});

test("the earlier drafts that running messages hold count among those 16 MB", async () => {
  const [socket, gate] = [await site.socket(), endpoint().hold()];
  const codes = [];
  for (const turn of [1, 2, 3, 4]) {
    codes.push((await socket.draft({ A: padded(6 * MB + turn) })).error?.code);
    socket.send(render(turn, text(loader("fetched", { url: gate.url }))));
  }
  assert.deepEqual(codes, [undefined, undefined, undefined, "busy"]);
  gate.release();
  await socket.replies(4);
  assert.ok((await socket.draft({ A: padded(6 * MB) })).ok);
  socket.raw.close();
});

test("a socket may have 2,048 watches", async () => {
  const socket = await site.socket();
  socket.send(times(2048, (index) => render(`${index}`, text("x"), { watch: true })));
  assert.ok((await socket.replies(2048)).every(({ error }) => !error));
  assert.match((await socket.watch("one more", text("x"))).error?.message ?? "", /watches.*2048/);
  assert.equal((await socket.watch("0", text("replaced"))).error, undefined);
  await socket.ask({ type: "unwatch", key: "1" });
  assert.equal((await socket.watch("one more", text("x"))).error, undefined);
  socket.raw.close();
});

test("a socket's watches may hold 4 MB, and a watch's key 1 KB", async () => {
  const socket = await site.socket();
  for (const key of ["a", "b"]) {
    assert.equal((await socket.watch(key, padded(2 * MB - 2 * KB))).error, undefined);
  }
  assert.match((await socket.watch("c", padded(4 * KB))).error?.message ?? "", /watches.*4 MB/);
  const quotes = 2;
  assert.equal((await socket.watch("k".repeat(KB - quotes), text("x"))).error, undefined);
  assert.equal((await socket.watch("k".repeat(KB), text("x"))).error?.code, "bad_message");
  await assertWorks(socket);
  socket.raw.close();
});

test("a draft may hold 12 MB, and one that would pass that changes nothing", async () => {
  const socket = await site.socket();
  for (const id of ["A", "B"]) assert.ok((await socket.draft({ [id]: padded(6 * MB - KB) })).ok);
  const { error } = await socket.draft({ C: padded(4 * KB) });
  assert.equal(error?.code, "too_large");
  assert.equal((await socket.show({ __resolveType: "C" })).error?.code, "dangling");
  await assertWorks(socket);
  socket.raw.close();
});

test("a client that sends without reading holds up no one, and loses no reply", async () => {
  const [deaf, last] = [await site.socket(), endpoint()];
  deaf.raw.pause();
  for (let key = 0; key < 1000; key++) deaf.send(render(key, section("Sized", { bytes: 20 * KB })));
  deaf.send(render("last", text(loader("fetched", { url: last.url }))));
  await last.reached();
  await assertWorks(await site.socket());
  assert.equal((await site.get("/health")).status, 200);
  deaf.raw.resume();
  assert.equal(new Set((await deaf.replies(1001)).map(({ key }) => key)).size, 1001);
  await assertWorks(deaf);
});
