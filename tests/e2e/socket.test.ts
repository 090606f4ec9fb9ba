import assert from "node:assert/strict";
import { test } from "node:test";
import { startBackend } from "./support/backend.ts";
import { block, box, loader, section, TEXT, text, times } from "./support/blocks.ts";
import { shown } from "./support/html.ts";
import { previewPath, startSite } from "./support/site.ts";
import { render } from "./support/socket.ts";

const [site, endpoint] = [await startSite(), await startBackend()];
const revision = await site.publish({
  Title: text("published"),
  Header: box(block("Title")),
  Logo: text({ src: block("Nowhere") }),
});

test("props are an object, a JSON string or absent, in a text or binary frame", async () => {
  const socket = await site.socket();
  const url = previewPath("Title");
  socket.send({ key: "object", url, props: { text: "object" } });
  socket.send({ key: "string", url, props: '{"text":"string"}' });
  socket.send({ key: "published", url });
  socket.raw.send(Buffer.from(JSON.stringify({ key: "binary", url, props: { text: "binary" } })));
  for (const key of ["object", "string", "published", "binary"]) {
    const reply = await socket.reply(key);
    assert.match(reply.html ?? "", /^<!DOCTYPE html>/);
    assert.deepEqual([shown(reply.html), reply.revision], [[key], revision]);
  }
});

test("a key is any JSON value, and comes back as it was sent", async () => {
  const socket = await site.socket();
  for (const key of [0, false, "", 'a"\\\n', [1, "b"], { id: { n: 1.5 } }]) {
    socket.send(render(key, text("keyed")));
    assert.deepEqual((await socket.replies(1))[0].key, key);
  }
});

test("a repeated key is rendered anew", async () => {
  const socket = await site.socket();
  for (const word of ["first", "second"]) {
    assert.deepEqual(shown((await socket.ask(render("same", text(word)))).html), [word]);
  }
});

test("a slow message does not hold back those after it", async () => {
  const [socket, slow] = [await site.socket(), endpoint().hold()];
  socket.send(render("slow", text(loader("fetched", { url: slow.url }))));
  await slow.reached();
  assert.deepEqual(shown((await socket.show(text("quick"))).html), ["quick"]);
  slow.release();
  assert.deepEqual(shown((await socket.reply("slow")).html), ["call 1"]);
});

test("each message of an array is answered on its own, bad ones too", async () => {
  const socket = await site.socket();
  const good = times(100, (index) => render(index, text(`n${index}`)));
  socket.send([7, { key: "no url" }, ...good, { key: "done", type: "unwatch" }]);
  assert.equal((await socket.reply(null)).error?.code, "bad_message");
  assert.equal((await socket.reply("no url")).error?.code, "bad_message");
  assert.deepEqual(await socket.reply("done"), { key: "done", ok: true });
  for (const index of good.keys()) {
    assert.deepEqual(shown((await socket.reply(index)).html), [`n${index}`]);
  }
  assert.deepEqual(await socket.leftovers(), []);
});

test("a frame that cannot be read is answered, and the socket goes on", async () => {
  const socket = await site.socket();
  for (const frame of ["", "{", "[]", "null", '"text"', Buffer.from([0xff, 0xfe])]) {
    socket.raw.send(frame);
    assert.equal((await socket.reply(null)).error?.code, "bad_message", String(frame));
  }
  const url = previewPath(TEXT);
  const wrong = [
    { url: 5 },
    { url: "/.decofile" },
    { url, props: "{" },
    { url, props: [1] },
    { type: "dance" },
    { type: "draft", blocks: [1] },
  ];
  for (const message of wrong) {
    const { error } = await socket.ask({ key: "wrong", ...message });
    assert.equal(error?.code, "bad_message", JSON.stringify(message));
  }
  assert.deepEqual(await socket.leftovers(), []);
});

test("a lone surrogate in props costs only that character", async () => {
  const { html } = await (await site.socket()).show(text("a\ud83db"));
  assert.deepEqual(shown(html), ["a\ufffdb"]);
});

test("the error gives the block and the path, and errors lists every failure", async () => {
  const socket = await site.socket();
  const { error } = await socket.show(block("Logo"));
  assert.deepEqual([error?.code, error?.block, error?.path], ["dangling", "Logo", "text.src"]);
  const { errors = [] } = await socket.show(box(block("Logo"), section("Throws")));
  assert.deepEqual(
    errors.map(({ code }) => code),
    ["dangling", "render_failed"],
  );
});

test("a redirect or a not-found that site code throws is the reply's error", async () => {
  const socket = await site.socket();
  const redirected = await socket.show(text(loader("answers", { to: "/elsewhere" })));
  assert.equal(redirected.error?.code, "redirect");
  assert.match(redirected.html ?? "", /elsewhere/);
  assert.equal((await socket.show(text(loader("answers")))).error?.code, "not_found");
});

test("messages have the upgrade's headers and parameters, under their own", async () => {
  const socket = await site.socket("/live/previews/any?deviceHint=tablet", { cookie: "who=ann" });
  const visitor = text(loader("visitor", { url: endpoint().url }));
  const { html } = await socket.show(box(section("Device"), visitor));
  assert.deepEqual(shown(html), ["tablet", "who=ann"]);
  const url = previewPath("site/sections/Device.tsx", "?deviceHint=mobile");
  assert.deepEqual(shown((await socket.ask({ key: "own", url })).html), ["mobile"]);
});

test("a draft overlays blocks for its own socket only", async () => {
  const [drafting, other] = [await site.socket(), await site.socket()];
  assert.deepEqual(await drafting.draft({ Title: text("drafted") }), { key: "draft", ok: true });
  assert.deepEqual(shown((await drafting.show(block("Header"))).html), ["drafted"]);
  assert.deepEqual(shown((await other.show(block("Header"))).html), ["published"]);
  assert.deepEqual(shown(await site.preview("Header")), ["published"]);
});

test("drafts add up, null deletes, and reset clears", async () => {
  const socket = await site.socket();
  await socket.draft({ New: text("new") });
  await socket.draft({ Title: null });
  assert.deepEqual(shown((await socket.show(block("New"))).html), ["new"]);
  assert.equal((await socket.show(block("Header"))).error?.code, "dangling");
  await socket.draft({ Other: text("other") }, true);
  assert.equal((await socket.show(block("New"))).error?.code, "dangling");
  const { html } = await socket.show(box(block("Header"), block("Other")));
  assert.deepEqual(shown(html), ["published", "other"]);
});

test("a render sees the drafts sent before it, and not those after", async () => {
  const socket = await site.socket();
  const draft = (word: string) => ({ key: word, type: "draft", blocks: { Title: text(word) } });
  socket.send([draft("one"), render(1, block("Header")), draft("two"), render(2, block("Header"))]);
  assert.deepEqual(shown((await socket.reply(1)).html), ["one"]);
  assert.deepEqual(shown((await socket.reply(2)).html), ["two"]);
});

test("a render keeps the snapshot that it started with", async () => {
  const [socket, slow] = [await site.socket(), endpoint().hold()];
  const started = await site.publish({ Late: text("old") });
  const waitsThenReads = block("website/flags/multivariate.ts", {
    variants: [
      {
        rule: block("website/matchers/always.ts", { wait: loader("fetched", { url: slow.url }) }),
        value: block("Late"),
      },
    ],
  });
  socket.send(render("slow", box(waitsThenReads)));
  await slow.reached();
  await site.publish({ Late: text("new") });
  slow.release();
  const reply = await socket.reply("slow");
  assert.deepEqual([shown(reply.html), reply.revision], [["old"], started]);
});
