import assert from "node:assert/strict";
import { test } from "node:test";
import { startBackend } from "./support/backend.ts";
import { block, box, json, loader, PAGE, rust, section, text, times } from "./support/blocks.ts";
import { cardsIn, elements, errorsIn, metas, shown } from "./support/html.ts";
import { BROKEN_MODULES, buildSite, inlineLink, startSite } from "./support/site.ts";
import { render } from "./support/socket.ts";

const build = await buildSite(BROKEN_MODULES);
const site = await startSite({}, build);
const hurried = await startSite({ VITRINE_RENDER_TIMEOUT_MS: "1500" }, build);
const endpoint = await startBackend();

const SAVED = {
  Ping: text(block("Pong")),
  Pong: loader("echo", { value: block("Ping") }),
  Itself: block("Itself"),
  GetsItself: loader("gets", { block: "GetsItself" }),
};
await Promise.all([site.publish(SAVED), hurried.publish(SAVED)]);

type Failure = [name: string, section: object, code: RegExp, cause: RegExp];

const OUT_OF_ROOM = /^(too_large|render_failed|cycle)$/;
const DEPTH = /stack|depth|steps|limit|refer to each other/;
const endless = (through: string, copies = 1) =>
  section("Endless", { through, copies, child: through === "child" && section("Endless") });

const RECURSIONS: Failure[] = [
  ["a component", endless("component"), OUT_OF_ROOM, DEPTH],
  ["a component that makes a link at each level", endless("link"), OUT_OF_ROOM, DEPTH],
  ["a component within Head", endless("head"), OUT_OF_ROOM, DEPTH],
  ["a section that draws its child", endless("child"), OUT_OF_ROOM, DEPTH],
  ["ctx.invoke", text(loader("endless", { through: "invoke" })), OUT_OF_ROOM, DEPTH],
  ["ctx.get", text(loader("endless", { through: "get" })), OUT_OF_ROOM, DEPTH],
  ["ctx.get of a saved block", text(block("GetsItself")), OUT_OF_ROOM, DEPTH],
];

const FAILURES: Failure[] = [
  ["a throw in render", section("Throws"), /render_failed/, /the component broke/],
  ["a throw in a loader", text(loader("fails")), /loader_failed/, /the loader broke/],
  ["a throw on import", section("ThrowsOnImport"), /module_failed/, /broke on import/],
  ["a syntax error", section("Unparsable"), /module_failed/, /Unparsable\.tsx:1:\d+/],
  ["a missing import", section("MissingImport"), /module_failed/, /gone\.ts/],
  ["a dangling prop", text(block("Nowhere")), /dangling/, /Nowhere/],
  ["a dangling section", block("Nowhere"), /dangling/, /Nowhere/],
  ["a cycle", block("Ping"), /cycle/, /Ping → Pong → Ping/],
  ["a block that is itself", block("Itself"), /cycle/, /Itself → Itself/],
  ["a loader that never answers", text(loader("never")), /timeout/, /never\.ts/],
  ["oversized output", section("Sized", { bytes: 9 << 20 }), /too_large/, /8 MB/],
  ["mistyped props", rust("Counter", { count: "many" }), /render_failed/, /count/],
  ["a panic", rust("Fault", { mode: "panic" }), /render_failed/, /asked to panic/],
  ...RECURSIONS,
];

const amongSiblings = (failing: object) =>
  block(PAGE, { sections: [text("before"), failing, text("after")] });

test("every failure on one socket costs its own section, between good messages", async (t) => {
  const socket = await hurried.socket();
  for (const [name, failing] of FAILURES) {
    socket.send(render(name, amongSiblings(failing)));
    socket.send(render(`after ${name}`, text(name)));
  }
  for (const [name, , code, cause] of FAILURES) {
    await t.test(name, async () => {
      const { html, error } = await socket.reply(name);
      const next = await socket.reply(`after ${name}`);
      assert.deepEqual([shown(next.html), next.error], [[name], undefined]);
      assert.deepEqual(shown(html), ["before", "after"]);
      assert.match(error?.code ?? "", code);
      assert.deepEqual(errorsIn(html), [error?.code]);
      assert.match(cardsIn(html).join(), cause);
    });
  }
  assert.deepEqual(await socket.leftovers(), []);
});

for (const [name, failing] of RECURSIONS) {
  test(`endless recursion through ${name} leaves the renders in flight alone`, async () => {
    const [socket, slow] = [await site.socket(), endpoint().hold()];
    socket.send(render("slow", text(loader("fetched", { url: slow.url }))));
    await slow.reached();
    assert.match((await socket.show(failing)).error?.code ?? "", OUT_OF_ROOM);
    slow.release();
    assert.deepEqual(shown((await socket.reply("slow")).html), ["call 1"]);
  });
}

const BRANCHING = {
  "a section that draws its child twice": endless("child", 2),
  "a loader that invokes itself twice": text(loader("endless", { through: "invoke", copies: 2 })),
};

for (const [name, failing] of Object.entries(BRANCHING)) {
  test(`${name} ends, and leaves its siblings alone`, async () => {
    const { html, error } = await (await site.socket()).show(amongSiblings(failing));
    assert.equal(error?.code, "too_large");
    assert.deepEqual(shown(html), ["before", "after"]);
  });
}

test("one panic among 50 slow renders lets the other 49 finish", async () => {
  const [socket, slow] = [await site.socket(), endpoint().hold()];
  const waiting = (index: number) => text(loader("fetched", { url: slow.url, index }));
  socket.send(times(49, (index) => render(index, waiting(index))));
  await slow.reached(49);
  assert.equal((await socket.show(rust("Fault", { mode: "panic" }))).error?.code, "render_failed");
  slow.release();
  const answers = (await socket.replies(49)).flatMap(({ html }) => shown(html));
  assert.deepEqual(answers.sort(), times(49, (index) => `call ${index + 1}`).sort());
});

test("a module that throws on import fails each time that it is asked for", async () => {
  for (const attempt of [1, 2, 3]) {
    const html = await site.show(section("ThrowsOnImport", { attempt }));
    assert.match(cardsIn(html).join(), /broke on import/);
  }
});

test("a component may throw any value", async () => {
  for (const thrown of [null, "just text", 0, { reason: "an object" }]) {
    const html = await site.show(amongSiblings(section("Throws", { thrown })));
    assert.deepEqual([shown(html), errorsIn(html)], [["before", "after"], ["render_failed"]]);
  }
});

test("a failure stops at the nearest section, whichever language its parents are in", async () => {
  const inner = box(text("inner"), section("Throws"), rust("Fault"));
  const html = await site.show(box(rust("Columns", { sections: [inner, text("outer")] })));
  assert.deepEqual(shown(html), ["inner", "outer"]);
  assert.deepEqual(errorsIn(html), ["render_failed", "render_failed"]);
});

test("a reference that leads nowhere is a wrapper with the missing name as its key", async () => {
  const html = await site.show(amongSiblings(block("Gone <b>")));
  const failed = elements(html, "section").find(({ attributes }) => attributes["data-error"]);
  assert.equal(failed?.attributes["data-manifest-key"], "Gone <b>");
});

test("a failed loader costs only the sections that read it, and serialises as null", async () => {
  const value = loader("fails");
  const html = await site.show(box(section("Ignores", { value }), json({ value }), text(value)));
  assert.deepEqual(shown(html), ["ignored", '{"value":null}']);
  assert.deepEqual(errorsIn(html), ["loader_failed"]);
});

test("ErrorFallback takes the card's place, for visitors too", async () => {
  const down = Object.assign(endpoint(), { status: 500 });
  const failing = section("Loaded", { url: down.url });
  for (const html of [await site.show(failing), await site.html(inlineLink(failing))]) {
    assert.deepEqual(shown(html), ["sorry: the backend answered 500"]);
    assert.deepEqual([errorsIn(html), cardsIn(html)], [["loader_failed"], []]);
  }
});

test("a visitor gets an empty wrapper, and no word of the cause", async () => {
  const html = await site.html(await site.publishPage(section("Throws"), text("after")));
  assert.deepEqual([shown(html), errorsIn(html)], [["after"], ["render_failed"]]);
  assert.doesNotMatch(html, /the component broke/);
});

test("a failed section leaves nothing in the head", async () => {
  const [kept, lost] = [{ name: "kept" }, { name: "lost", fails: true }];
  const html = await site.show(box(section("Headed", kept), section("Headed", lost)));
  assert.deepEqual(metas(html, "mark"), ["kept"]);
});

test("a failed section's siblings are drawn even after the deadline has passed", async () => {
  const slow = endpoint().hold();
  const stalled = section("Loaded", { url: slow.url });
  const html = await hurried.html(await hurried.publishPage(stalled, section("Toned")));
  assert.deepEqual(errorsIn(html), ["timeout"]);
  assert.equal(shown(html)[1], "the layout's tone");
});
