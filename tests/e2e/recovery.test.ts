import assert from "node:assert/strict";
import { test } from "node:test";
import { proxy } from "../../worker/site/deco/web.ts";
import { startServer } from "../support/command.ts";
import { eventually } from "../support/eventually.ts";
import { startBackend } from "./support/backend.ts";
import { block, box, loader, rust, section, text, times } from "./support/blocks.ts";
import { cardsIn, errorsIn, shown } from "./support/html.ts";
import { copyOfSite, inlineLink, startSite } from "./support/site.ts";
import { render } from "./support/socket.ts";

const [site, endpoint] = [await startSite(), await startBackend()];
const fault = (mode: string) => rust("Fault", { mode });
const trap = (target = site) => target.get(inlineLink(fault("trap")));

for (const mode of ["trap", "overflow"]) {
  test(`after a Wasm ${mode}, the next request is served and nothing stored is lost`, async () => {
    const path = await site.publishPage(text(mode));
    for (const failing of [fault(mode), box(text("sibling"), fault(mode))]) {
      const { status, body } = await site.get(inlineLink(failing));
      assert.deepEqual([status, JSON.parse(body).code], [503, "render_failed"]);
      assert.deepEqual(shown(await site.html(path)), [mode]);
    }
  });

  test(`a Wasm ${mode} answers every request and message in flight, once`, async () => {
    const [faulty, bystander, stalled] = [await site.socket(), await site.socket(), endpoint()];
    const waiting = text(loader("fetched", { url: stalled.hold().url }));
    const requests = [
      site.get(inlineLink(waiting)),
      site.post("/live/invoke", { key: "site/loaders/fetched.ts", props: { url: stalled.url } }),
    ];
    // More than can run at once, so that some are still waiting for their turn.
    bystander.send(times(70, (index) => render(index, waiting)));
    await stalled.reached(66);
    faulty.send([
      render("before", waiting),
      render("fault", fault(mode)),
      render("after", text("x")),
    ]);

    for (const { status } of await Promise.all(requests)) assert.equal(status, 503);
    const replies = await bystander.replies(70);
    assert.equal(new Set(replies.map(({ key }) => key)).size, 70);
    assert.ok(replies.every(({ error }) => error?.code === "render_failed"));
    const own = (await faulty.replies(3)).map(({ key }) => key);
    assert.deepEqual(own.sort(), ["after", "before", "fault"]);
    stalled.release();
    for (const socket of [faulty, bystander]) {
      assert.deepEqual(shown((await socket.show(text("next"))).html), ["next"]);
      assert.deepEqual(await socket.leftovers(), []);
    }
  });
}

test("watches and drafts survive a trap", async () => {
  await site.publish({ Watched: text("old") });
  const socket = await site.socket();
  await socket.draft({ Unsaved: text("drafted") });
  await socket.watch("w", box(block("Watched"), block("Unsaved")));
  await trap();
  await site.publish({ Watched: text("new") });
  assert.deepEqual(shown((await socket.reply("w")).html), ["new", "drafted"]);
});

test("a push that a trap interrupts is still made", async () => {
  await site.publish({ Interrupted: text("old") });
  const [socket, slow] = [await site.socket(), endpoint().hold()];
  await socket.watch("w", block("Interrupted"));
  await site.publish({ Interrupted: text(loader("fetched", { url: slow.url })) });
  await slow.reached();
  await trap();
  slow.release();
  assert.equal((await socket.reply("w")).pushed, true);
});

test("a stream that a trap interrupts fails, rather than hang or look complete", async () => {
  const slow = endpoint().hold();
  const invoke = proxy((path, init) => fetch(site.url + path, init));
  const ended = assert.rejects(async () => {
    const stream = await invoke.site.loaders.stream({ urls: [slow.url] });
    for await (const _ of stream as AsyncIterable<unknown>);
  });
  await slow.reached();
  await trap();
  await ended;
});

test("cold requests that all need the first load are all answered", async () => {
  // On the shared server, the watches of earlier tests would load it first.
  const own = await startSite({}, site.build);
  const install = endpoint();
  const city = loader("fetched", { url: install.url });
  const socket = await own.socket();
  await own.publish({ depot: block("site/apps/depot.ts", { city }) });
  // A trap leaves the isolate with no decofile and no apps, as at its start.
  await trap(own);
  const before = install.hold().calls;
  const shownCity = text(block("courier/loaders/city.ts"));
  const pages = times(5, () => own.html(inlineLink(shownCity)));
  const message = socket.show(shownCity).then(({ html }) => html);
  await install.reached(before + 1);
  install.release();
  for (const html of await Promise.all([...pages, message])) {
    assert.deepEqual(shown(html), [`near call ${before + 1}`]);
  }
});

test("the Fault section does not exist unless it is asked for", async () => {
  const ordinary = await startSite({ VITRINE_FAULTS: "" }, site.build);
  assert.deepEqual(errorsIn(await ordinary.html(inlineLink(fault("trap")))), ["dangling"]);
});

test("a failure is logged as JSON with its block, path, code and revision", async () => {
  const revision = await site.publish({ Logged: box(text("fine"), text(loader("fails"))) });
  await site.html(inlineLink(block("Logged")), { cookie: "session=not-for-logs" });
  const entries = () => site.logEntries().filter(({ block }) => block === "Logged");
  await eventually(() => assert.equal(entries().length, 1));
  const { stack, ...entry } = entries()[0];
  assert.deepEqual(entry, {
    level: "error",
    code: "loader_failed",
    message: "the loader broke",
    block: "Logged",
    path: "items.1.text",
    revision,
  });
  assert.match(stack ?? "", /at fails/);
  assert.doesNotMatch(site.server.logs(), /not-for-logs|token-for-/);
});

test("a trap, a panic and a failed stream are logged as JSON too", async () => {
  const down = Object.assign(endpoint(), { status: 418 });
  await trap();
  await site.get(inlineLink(fault("panic")));
  await site.post("/live/invoke/site/loaders/stream.ts", { urls: [down.url] }).catch(() => {});
  for (const cause of [/restarted/, /asked to panic/, /answered 418/]) await site.logged(cause);
});

test("in dev, a fetch shows the card and the log points at the site's source", async (t) => {
  const dev = await startServer("dev", copyOfSite());
  t.after(() => dev.stop());
  const html = await (await fetch(dev.url + inlineLink(section("Throws")))).text();
  assert.match(cardsIn(html).join(), /the component broke/);
  await eventually(() => assert.match(dev.logs(), /sections\/Throws\.tsx:2:\d+/));
});
