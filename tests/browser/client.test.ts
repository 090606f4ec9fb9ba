// The socket client in Node: against a scripted socket for order, and a real server for the rest.

import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { setImmediate as nextTurn } from "node:timers/promises";
import { WebSocket } from "ws";
import { PreviewClient, previewUrl } from "../../worker/client/index.ts";
import { publish } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { buildOnce, type RunningBuild, startBuild } from "../support/prebuilt.ts";
import { text, writeSite } from "../support/temp-site.ts";

function scripted(t) {
  const sockets = [];
  class ScriptedSocket extends EventTarget {
    frames = [];
    constructor(
      public url,
      public protocols,
    ) {
      super();
      sockets.push(this);
    }
    send(frame) {
      this.frames.push(JSON.parse(frame));
    }
    close() {}
    emit(type) {
      this.dispatchEvent(new Event(type));
      return nextTurn();
    }
    reply(body) {
      this.dispatchEvent(new MessageEvent("message", { data: JSON.stringify(body) }));
    }
    get messages() {
      return this.frames.flat();
    }
  }
  const options = { origin: "https://shop.example", token: "a b", WebSocket: ScriptedSocket };
  const client = new PreviewClient(options);
  t.mock.timers.enable({ apis: ["setTimeout"] });
  t.after(() => client.close());
  const reconnect = async () => {
    await sockets.at(-1).emit("close");
    client.retryNow();
    await sockets.at(-1).emit("open");
    return sockets.at(-1);
  };
  return { client, sockets, socket: sockets[0], reconnect };
}

describe("with a scripted socket", () => {
  test("the messages of one turn share a frame, and a large one goes alone", async (t) => {
    const { client, socket } = scripted(t);
    assert.equal(socket.url, "wss://shop.example/live/previews");
    assert.deepEqual(socket.protocols, ["vitrine", "vitrine.token.YSBi"]);
    client.watch("a", { url: "/a" }, () => {});
    client.watch("b", { url: "/b" }, () => {});
    client.watch("c", { url: "/c", props: { text: "x".repeat(300_000) } }, () => {});
    await socket.emit("open");
    assert.deepEqual(socket.frames.map(Array.isArray), [true, false]);
    assert.deepEqual(
      socket.messages.map(({ url }) => url),
      ["/a", "/b", "/c"],
    );
  });

  test("a stale render never follows a newer one, nor an unwatch", async (t) => {
    const { client, socket } = scripted(t);
    await socket.emit("open");
    const seen = [];
    client.watch("a", { url: "/old" }, ({ html }) => seen.push(html));
    client.watch("a", { url: "/new" }, ({ html }) => seen.push(html));
    await nextTurn();
    const [older, unwatch, newer] = socket.messages;
    assert.deepEqual(unwatch, { key: older.key, type: "unwatch" });
    socket.reply({ key: newer.key, superseded: true });
    socket.reply({ key: newer.key, html: "new" });
    socket.reply({ key: older.key, html: "old" });
    client.unwatch("a");
    socket.reply({ key: newer.key, html: "late", pushed: true });
    assert.deepEqual(seen, ["new"]);
  });

  test("a watch in parts keeps its key for one URL, and applies a late reply", async (t) => {
    const { client, socket } = scripted(t);
    await socket.emit("open");
    const seen = [];
    const watch = (url, props) =>
      client.watch("a", { url, props, parts: true }, ({ html }) => seen.push(html));
    watch("/page", { turn: 1 });
    watch("/page", { turn: 2 });
    await nextTurn();
    const [{ key }, second] = socket.messages;
    assert.deepEqual(second, { key, url: "/page", props: { turn: 2 }, watch: true, parts: true });
    socket.reply({ key, revision: "r", parts: [{ html: "<" }, { html: "1", id: "x" }] });
    socket.reply({ key, revision: "r", html: "a redirect" });
    socket.reply({ key, revision: "r", parts: [1, 0, { html: "2" }] });
    watch("/other", {});
    socket.reply({ key, revision: "r", parts: [0] });
    await nextTurn();
    assert.deepEqual(seen, ["<1", "a redirect", "1<2"]);
    assert.deepEqual(socket.messages[2], { key, type: "unwatch" });
  });

  test("a watch in parts starts over after a refusal, or a number that is no part", async (t) => {
    const { client, socket } = scripted(t);
    await socket.emit("open");
    const seen = [];
    for (const turn of [1, 2]) {
      client.watch("a", { url: "/a", props: { turn }, parts: true }, ({ html }) => seen.push(html));
    }
    const keys = [];
    for (const reply of [{ html: "refused" }, { revision: "r", parts: [3] }, { html: "again" }]) {
      await nextTurn();
      const { key, props } = socket.messages.at(-1);
      assert.deepEqual(props, { turn: 2 });
      keys.push(key);
      socket.reply({ key, ...reply });
    }
    socket.reply({ key: keys[0], revision: "r", parts: [{ html: "stale" }] });
    assert.deepEqual([seen, new Set(keys).size], [["again"], 3]);
  });

  test("a new socket gets the accepted draft, then what is unanswered, then watches", async (t) => {
    const { client, socket, reconnect } = scripted(t);
    await socket.emit("open");
    client.watch("a", { url: "/watched" }, () => {});
    const drafts = [{ A: {} }, { B: null }, { Refused: {} }].map((blocks) => client.draft(blocks));
    const rendered = client.render({ url: "/once" });
    await nextTurn();
    const [, a, b, refused] = socket.messages;
    socket.reply({ key: a.key, ok: true });
    socket.reply({ key: b.key, ok: true });
    socket.reply({ key: refused.key, error: { code: "too_large", message: "too large" } });
    await assert.rejects(Promise.all(drafts), /too large/);

    const second = await reconnect();
    assert.deepEqual(
      second.messages.map(({ blocks, url }) => blocks ?? url),
      [{ A: {}, B: null }, "/once", "/watched"],
    );
    socket.reply({ key: second.messages[1].key, html: "from the lost socket" });
    second.reply({ key: second.messages[1].key, html: "fresh" });
    assert.equal((await rendered).html, "fresh");
  });

  test("retries back off to a ceiling, and end on close", async (t) => {
    const { client, sockets } = scripted(t);
    t.mock.method(Math, "random", () => 1);
    const statuses = [];
    client.onStatus((status) => statuses.push(status));
    for (const wait of [250, 500, 1000, 2000, 4000, 5000, 5000]) {
      const count = sockets.length;
      await sockets.at(-1).emit("error");
      await sockets.at(-1).emit("close");
      t.mock.timers.tick(wait - 1);
      assert.equal(sockets.length, count);
      t.mock.timers.tick(1);
      assert.equal(sockets.length, count + 1);
    }
    await sockets.at(-1).emit("close");
    const unanswered = client.render({ url: "/a" });
    client.close();
    await assert.rejects(unanswered, /closed/);
    await assert.rejects(client.render({ url: "/a" }), /closed/);
    t.mock.timers.tick(60_000);
    assert.equal(sockets.length, 8);
    assert.deepEqual(statuses, ["reconnecting", "closed"]);
  });

  test("a render that loses every socket is given up", async (t) => {
    const { client, socket, reconnect } = scripted(t);
    await socket.emit("open");
    const rejected = assert.rejects(client.render({ url: "/a" }), /lost 3 times/);
    await reconnect();
    await reconnect();
    assert.deepEqual((await reconnect()).messages, []);
    await rejected;
  });
});

describe("with a server", () => {
  const env = { VITRINE_TOKEN: "read", DECO_RELEASE_RELOAD_TOKEN: "write" };
  let build: string;
  let server: RunningBuild;
  let client: PreviewClient;
  before(async () => {
    build = await buildOnce(writeSite({}, { "A/b c": text("published"), Other: text("other") }));
    server = await startBuild(build, { env });
    client = new PreviewClient({ origin: server.url, token: "read", WebSocket, maxRetryMs: 200 });
  });
  after(async () => {
    client.close();
    await server.stop();
  });

  test("renders, and reports failures", async () => {
    const [good, broken] = await Promise.all([
      client.render({ url: previewUrl("site/sections/Text.tsx"), props: { text: "given" } }),
      client.render({ url: previewUrl("Nowhere") }),
    ]);
    assert.match(good.html, /<p>given<\/p>/);
    assert.deepEqual(good.errors, []);
    assert.equal(broken.errors[0].code, "dangling");
  });

  test("a watch follows publishes and drafts, and both outlive a restart", async () => {
    const seen = [];
    const shows = (word) => eventually(() => assert.equal(seen.at(-1), word));
    client.watch("a", { url: previewUrl("A/b c") }, ({ html }) =>
      seen.push(/<p>(.*)<\/p>/.exec(html)[1]),
    );
    await shows("published");
    await publish(server.url, "write", { "A/b c": text("again") });
    await shows("again");
    await client.draft({ "A/b c": text("drafted") });
    await shows("drafted");

    await server.kill();
    await eventually(() => assert.equal(client.status, "reconnecting"));
    seen.length = 0;
    const port = Number(new URL(server.url).port);
    server = await startBuild(build, { env, port, stateDir: server.stateDir });
    await shows("drafted");
    assert.deepEqual(new Set(seen), new Set(["drafted"]));
    await client.draft({}, { reset: true });
    await shows("again");
  });
});
