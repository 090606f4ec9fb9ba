import assert from "node:assert/strict";
import { test } from "node:test";
import { startBackend } from "./support/backend.ts";
import { block, box, counter, loader, PAGE, page, rust, section, text } from "./support/blocks.ts";
import { errorsIn, metas, shown } from "./support/html.ts";
import { buildSite, type Reply, startSite } from "./support/site.ts";

const FILES = {
  "sections/Tallied.tsx": `const draws = {};
    export default ({ name }) => <samp>{name} {(draws[name] = (draws[name] ?? 0) + 1)}</samp>;`,
  "sections/Reverses.tsx": `export default ({ list }) => <samp>{list.reverse().join()}</samp>;`,
  "sections/Greets.tsx": `export default ({ user }) => <samp>{user.name}</samp>;`,
  "sections/Hints.tsx": `import { useSetEarlyHints } from "@deco/deco/hooks";
    export default () => useSetEarlyHints()("</a.css>; rel=preload");`,
  "sections/Shows.tsx": `export default ({ value }) => <samp>{JSON.stringify(value)}</samp>;`,
  "sections/Wide.tsx": `export default () => <p>{"日".repeat(3e6)}</p>;`,
  "loaders/priced.ts": `export default (_, { headers }) =>
    Object.defineProperty({}, "cost", { value: 5, enumerable: headers.has("x-staff") });`,
  "loaders/list.ts": "export default () => [1, 2];",
  "loaders/user.ts": `export default ({ form }, request) => {
    const name = request.headers.get("x-name");
    return {
      plain: { name },
      hidden: Object.defineProperty({}, "name", { value: name }),
      getter: { get name() { return name; } },
      inherited: Object.create({ name }),
      masked: { name, toJSON: () => "a user" },
      proxy: new Proxy({}, { get: (_, key) => (key === "name" ? name : undefined) }),
    }[form];
  };`,
  "sections/Bare.tsx": `import { Tone } from "../shared.ts";
    export default ({ tone, section: { Component } }) =>
      <Tone.Provider value={tone}><Component /></Tone.Provider>;`,
  "sections/Sniffs.tsx": `import { SectionContext } from "deco/components/section.tsx";
    import { useContext } from "preact/hooks";
    export default () => <samp>{useContext(SectionContext).request.headers.get("x-name")}</samp>;`,
};

const [site, endpoint] = [await startSite({}, await buildSite(FILES)), await startBackend()];
const tallied = (name: string) => section("Tallied", { name });
/** Keeps a page from being cached whole. */
const live = () => text(loader("fetched", { url: endpoint().url }));
const reusedIn = ({ headers }: Reply) =>
  Number(/reused;desc=(\d+)/.exec(headers.get("server-timing") ?? "")?.[1] ?? 0);

test("beside a live loader, saved and inline sections are drawn once, and keep their head", async () => {
  await site.publish({ Saved: tallied("saved") });
  const headed = section("Headed", { name: "kept" });
  const path = await site.publishPage(live(), block("Saved"), tallied("inline"), headed);
  const [first, second] = [await site.get(path), await site.get(path)];
  assert.deepEqual(shown(second.body), ["call 2", "saved 1", "inline 1", "kept"]);
  assert.deepEqual([reusedIn(first), reusedIn(second)], [0, 3]);
  assert.deepEqual(metas(second.body, "mark"), ["kept"]);
});

test("an edit over the socket draws the edited section, and the parents around it", async () => {
  const socket = await site.socket();
  const drawn = async (name: string) => {
    const columns = rust("Columns", { sections: [tallied("left"), tallied(name)] });
    const props = { sections: [tallied("top"), columns] };
    return shown((await socket.show(block(PAGE, props))).html);
  };
  assert.deepEqual(await drawn("before"), ["top 1", "left 1", "before 1"]);
  assert.deepEqual(await drawn("after"), ["top 1", "left 1", "after 1"]);
});

test("a section is not reused for a visitor to whom its reads look different", async () => {
  const path = await site.publishPage(live(), box(section("Device")), section("Sniffs"));
  const seenBy = async (headers: Record<string, string>) =>
    shown(await site.html(path, headers)).slice(1);
  assert.deepEqual(await seenBy({ "x-name": "Ann" }), ["desktop", "Ann"]);
  assert.deepEqual(await seenBy({ "x-name": "Bo", "user-agent": "iPhone" }), ["mobile", "Bo"]);
  assert.deepEqual(await seenBy({ "x-name": "Cy" }), ["desktop", "Cy"]);
});

test("an uncached loader's result spares the draw only if it is plainly the same", async () => {
  const forms = ["plain", "hidden", "getter", "inherited", "masked", "proxy"];
  const greets = (form: string) => section("Greets", { user: loader("user", { form }) });
  const path = await site.publishPage(...forms.map(greets));
  for (const [name, reused] of [
    ["Ann", 0],
    ["Bob", 0],
    ["Ann", 2],
  ] as const) {
    const reply = await site.get(path, { "x-name": name });
    assert.deepEqual([shown(reply.body), reusedIn(reply)], [forms.map(() => name), reused]);
  }
});

test("results that differ only in what they let be listed are not the same", async () => {
  const path = await site.publishPage(section("Shows", { value: loader("priced") }));
  assert.match(await site.html(path, { "x-staff": "yes" }), /cost/);
  assert.deepEqual(shown(await site.html(path)), ["{}"]);
});

test("a section's HTML is weighed in bytes, not in characters", async () => {
  assert.deepEqual(errorsIn(await site.show(section("Wide"))), ["too_large"]);
});

test("a section that changes a result which another one shares is drawn each time", async () => {
  await site.publish({ List: loader("list") });
  const reverses = section("Reverses", { list: block("List") });
  const path = await site.publishPage(reverses, reverses);
  for (const _ of [1, 2]) assert.deepEqual(shown(await site.html(path)), ["2,1", "1,2"]);
});

test("a reused section still sends its early hints", async () => {
  const path = await site.publishPage(rust("Columns", { sections: [section("Hints")] }));
  for (const reused of [0, 1]) {
    const reply = await site.get(path);
    assert.deepEqual(
      [reply.headers.get("link"), reusedIn(reply)],
      ["</a.css>; rel=preload", reused],
    );
  }
});

test("a saved section whose links differ by page is kept for each of many pages", async () => {
  await site.publish({ Linked: counter("all"), Any: page("/any/*", live(), block("Linked")) });
  for (const reused of [0, 1]) {
    for (let at = 0; at < 12; at++) assert.equal(reusedIn(await site.get(`/any/${at}`)), reused);
  }
});

test("a child follows the Preact context that its parent provides", async () => {
  await site.publish({ Child: section("Toned") });
  for (const tone of ["warm", "cold"]) {
    const html = await site.show(section("Bare", { tone, section: block("Child") }));
    assert.deepEqual(shown(html), [tone]);
  }
  assert.deepEqual(shown(await site.show(block(PAGE, { sections: [block("Child")] }))), [
    "the layout's tone",
  ]);
});
