// Replies in parts: on the wire, and as the client puts them together.

import assert from "node:assert/strict";
import { test } from "node:test";
import { WebSocket } from "ws";
import { PreviewClient, type Rendered } from "../../worker/client/index.ts";
import { eventually } from "../support/eventually.ts";
import { startBackend } from "./support/backend.ts";
import { block, box, loader, PAGE, page, section, text } from "./support/blocks.ts";
import { previewPath, READ_TOKEN, startSite } from "./support/site.ts";
import { render, type Socket } from "./support/socket.ts";

const [site, endpoint] = [await startSite(), await startBackend()];
const IN_PARTS = { watch: true, parts: true };

const watch = (socket: Socket, shown: object) => socket.ask(render("a", shown, IN_PARTS));
const inline = (...sections: object[]) => block(PAGE, { sections });
/** A number stays one, a section is its text, and what lies around sections is a dash. */
const sketch = ({ parts }) =>
  parts.map((part) =>
    typeof part === "number" ? part : part.id ? part.html.replace(/<[^>]*>/g, "") : "-",
  );
const joined = ({ parts }, earlier?) =>
  parts.map((part) => (earlier?.parts[part] ?? part).html).join("");

test("the parts are the document, with the layout around its outermost sections", async () => {
  const words = ["Ação 🧵", '日本語 "\\ \u2028'];
  await site.publish({
    Saved: text(words[0]),
    Whole: page("/whole", block("Saved"), box(text(words[1]), text("!"))),
  });
  const socket = await site.socket();
  const reply = await watch(socket, block("Whole"));
  const [before, saved, nested, after] = reply.parts;
  assert.deepEqual([reply.parts.length, reply.html], [4, undefined]);
  assert.equal(joined(reply), (await socket.show(block("Whole"))).html);
  assert.match(before.html, /^<!DOCTYPE html>.*<main data-layout[^>]*>$/s);
  assert.match(after.html, /^<\/main>/);
  for (const { id, html } of [saved, nested]) {
    assert.match(html, new RegExp(`^<section id="${id}".*</section>$`, "s"));
  }
  assert.ok(saved.html.includes(words[0]) && nested.html.includes("日本語"));
  assert.deepEqual(saved.at, [
    { block: "Whole", path: "sections.0" },
    { block: "Saved", path: "" },
  ]);
  assert.deepEqual(nested.at, [{ block: "Whole", path: "sections.1" }]);
  assert.match(await site.html(reply.script), /vitrinePartials/);
  assert.ok(reply.build);
});

test("a publish or a draft spells out only what it changes, the head included", async () => {
  const headed = (name) => section("Headed", { name });
  await site.publish({
    Middle: text("é"),
    Pushed: page("/pushed", text("ü"), block("Middle"), text("ß")),
  });
  const socket = await site.socket();
  const first = await watch(socket, block("Pushed"));
  await site.publish({ Middle: text("🧵🧵") });
  const second = await socket.reply("a");
  assert.deepEqual([sketch(second), second.pushed], [[0, 1, "🧵🧵", 3, 4], true]);
  assert.equal(joined(second, first), (await socket.show(block("Pushed"))).html);

  await socket.draft({ Middle: headed("marked") });
  assert.deepEqual(sketch(await socket.reply("a")), ["-", 1, "marked", 3, 4]);
  await socket.draft({ Middle: section("Throws") });
  const failed = await socket.reply("a");
  assert.match(failed.parts[2].html, /data-error="render_failed"/);
  assert.deepEqual([failed.error?.code, failed.parts[1]], ["render_failed", 1]);
});

test("a replaced watch goes on from the last reply, and an ended one starts over", async () => {
  const socket = await site.socket();
  const first = await watch(socket, inline(text("one"), text("two")));
  assert.deepEqual(first.parts[2].at, [{ block: null, path: "sections.1" }]);
  const edited = inline(text("one"), text("2"));
  assert.deepEqual(sketch(await watch(socket, edited)), [0, 1, "2", 3]);

  const refused = await socket.ask({ key: "a", url: "/elsewhere", ...IN_PARTS });
  assert.deepEqual([refused.parts, refused.error?.code], [undefined, "bad_message"]);
  assert.deepEqual(sketch(await watch(socket, edited)), [0, 1, 2, 3]);

  const other = await socket.ask(render("b", edited, IN_PARTS));
  assert.deepEqual(sketch(other), ["-", "one", "2", "-"]);
  await socket.ask({ key: "a", type: "unwatch" });
  assert.deepEqual(sketch(await watch(socket, edited)), ["-", "one", "2", "-"]);
  assert.deepEqual(sketch(await watch(await site.socket(), edited)), ["-", "one", "2", "-"]);
});

test("a late reply to a replaced watch counts as the last, unless it is superseded", async () => {
  const socket = await site.socket();
  const [early, late] = [endpoint().hold(), endpoint().hold()];
  const fetched = ({ url }) => text(loader("fetched", { url }));
  await watch(socket, inline(text("first")));
  socket.send(render("a", inline(text("second"), fetched(early)), IN_PARTS));
  await early.reached();
  socket.send(render("a", inline(text("second"), text("!"), fetched(late)), IN_PARTS));
  await late.reached();
  early.release();
  assert.deepEqual(sketch(await socket.reply("a")), [0, "second", "call 1", 2]);
  assert.deepEqual(sketch(await watch(socket, inline(text("second")))), [0, 1, 3]);
  late.release();
  assert.deepEqual(await socket.reply("a"), { key: "a", superseded: true });
  assert.deepEqual(sketch(await watch(socket, inline(text("second")))), [0, 1, 2]);
});

test("the client gives whole documents and names what changed, across a reconnect", async (t) => {
  const sockets: WebSocket[] = [];
  class Noted extends WebSocket {
    constructor(url: string, protocols?: string[]) {
      super(url, protocols);
      sockets.push(this);
    }
  }
  const client = new PreviewClient({ origin: site.url, token: READ_TOKEN, WebSocket: Noted });
  t.after(() => client.close());
  const results: Rendered[] = [];
  const request = (last: string) => ({
    url: previewPath(PAGE),
    props: { sections: [block("Followed"), text(last)] },
  });
  const follow = (last: string) =>
    client.watch("a", { ...request(last), parts: true }, (result) => results.push(result));
  const expectNext = async (last: string, changed: boolean[]) => {
    const result = await eventually(() => results.shift() ?? assert.fail("no result"));
    assert.deepEqual(
      result.sections?.map((each) => each.changed),
      changed,
    );
    assert.equal(result.html, (await client.render(request(last))).html);
  };

  await site.publish({ Followed: text("Olá") });
  follow("один");
  await expectNext("один", [true, true]);
  follow("два");
  await expectNext("два", [false, true]);
  await site.publish({ Followed: text("Adeus") });
  await expectNext("два", [true, false]);

  sockets[0].terminate();
  await expectNext("два", [false, false]);
  await client.draft({ Followed: text("Até já") });
  await expectNext("два", [true, false]);
  assert.equal(sockets.length, 2);
});
