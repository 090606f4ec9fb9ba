// What scripts, htmx and random ids do to an edit in place.

import assert from "node:assert/strict";
import { type TestContext, test } from "node:test";
import type { FrameLocator } from "playwright-core";
import { eventually } from "../support/eventually.ts";
import { type Bench, note, press, startBenchSite } from "./bench.ts";
import { section } from "./island-site.ts";
import { expectText } from "./support.ts";

const { openBench } = await startBenchSite({
  "sections/Raw.tsx": `export default ({ html, hasIsland }) => <>
    <div dangerouslySetInnerHTML={{ __html: html }} />{hasIsland && <Counter id="beside" />}
  </>;`,
  "sections/Ask.tsx": `export default function Ask({ name }) {
    const id = "(" + Math.random() + "[";
    return <div id={id}>
      <h2>{name}</h2><label for={id + "-q"}>Ask</label>
      <input id={id + "-q"} name={"in" + id} aria-describedby={id + "-help"} /><small id={id + "-help"} />
    </div>;
  }`,
  "static/one.html": "fetched",
  "static/writes.js": 'document.write("<i>external</i>")',
  "static/late.js":
    'document.write("<i>late</i>"); globalThis.lateRuns = (globalThis.lateRuns ?? 0) + 1',
});

const raw = (html: string, hasIsland = false) => section("Raw", { html, hasIsland });

const inFrame = (frame: FrameLocator, code: string) =>
  frame.locator("body").evaluate((_, text) => new Function(`return ${text}`)(), code);

const expectInFrame = (frame: FrameLocator, code: string, expected: unknown) =>
  eventually(async () => assert.deepEqual(await inFrame(frame, code), expected));

/** A slow frame is shown before it has loaded, and an edit would then load it afresh. */
async function openLoaded(t: TestContext, ...sections: object[]): Promise<Bench> {
  const bench = await openBench(t, ...sections);
  const state = "[document.readyState, Boolean(document.vitrinePartials)]";
  await expectInFrame(bench.frame, state, ["complete", true]);
  return bench;
}

test("what a script writes appears where it stands, as on a fresh load", async (t) => {
  const writing = (word: string) =>
    raw(String.raw`<article>${word} <script>document.open(); document.writeln(20, 26)</script>
      <script>
        document.write("<ul><li>a</li><l");
        document.write("i id=made></li>");
        document.getElementById("made").append("b");
        document.write("<li><script>document.write('nested')<\/script></li>");
        document.write('<li><script src="/writes.js">');
        document.write("<\/script></li></ul><script>document.write(");
        document.write("'split')<\/script> ");
      </script>
      <table><tbody><script>document.write("<tr><td>cell</td></tr>")</script></tbody></table>
      <script src="/writes.js"></script> end</article>`);
  const shown = String.raw`document.querySelector("article").innerText.replace(/\s+/g, " ")`;
  const { frame, show, expectNoReload } = await openLoaded(t, note("Header"), writing("First"));
  const written = "2026 a b nested external split cell external end";
  await expectInFrame(frame, shown, `First ${written}`);
  for (const word of ["Second", "Third"]) {
    await show(note("Header"), writing(word));
    await expectInFrame(frame, shown, `${word} ${written}`);
    await expectText(frame.locator("h1, ul > li > i, tbody td"), "Header|external|cell");
  }
  await expectNoReload();
});

test("a write that has no place in the page is dropped", async (t) => {
  const { frame, show } = await openLoaded(t, note("Header"));
  const late = `<script defer src="/late.js"></script><script async src="/late.js"></script>
    <script>setTimeout(() => { document.write("<i>timer</i>"); globalThis.isDone = true })</script>`;
  await show(note("Header"), raw(late));
  await expectInFrame(frame, "[globalThis.lateRuns, globalThis.isDone]", [2, true]);
  await expectText(frame.locator("h1, i"), "Header");
});

test("beside an island, a script writes again and htmx fetches again", async (t) => {
  const beside = (word: string) =>
    raw(
      `<h1>${word}</h1><script>const tag = "<i>written</i>"; document.write(tag)</script>
      <p hx-get="/one.html" hx-trigger="load">waiting</p>
      <p hx-get="/one.html" hx-trigger="revealed">waiting</p>
      <p hx-get="/one.html" hx-trigger="intersect once">waiting</p>`,
      true,
    );
  const { frame, show, expectNoReload } = await openLoaded(t, beside("First"));
  const shown = frame.locator("h1, i, p, #beside");
  const rest = "written|fetched|fetched|fetched|beside 1";
  await press(frame, "beside");
  // The frame may have had no size yet when htmx first looked for what is in view.
  await inFrame(frame, 'dispatchEvent(new Event("scroll"))');
  await expectText(shown, `First|${rest}`);
  for (const word of ["Second", "Third", "Fourth"]) {
    await show(beside(word));
    await expectText(shown, `${word}|${rest}`);
  }
  await expectNoReload();
});

const TYPED = `[...document.querySelectorAll("h2")].map(
  (title) => title.textContent + ":" + title.parentNode.querySelector("input").value)`;

test("typed text follows a section whose ids are random", async (t) => {
  const asks = (...names: string[]) => names.map((name) => section("Ask", { name }));
  const { frame, show } = await openLoaded(t, ...asks("Shoes", "Bags", "Bags"));
  for (const at of [0, 1, 2]) await frame.locator("input").nth(at).fill(`${at}`);
  await show(...asks("Bags", "Shoes", "Bags"));
  await expectInFrame(frame, TYPED, ["Bags:1", "Shoes:0", "Bags:2"]);
  await show(...asks("Hats", "Bags", "Bags", "Red Shoes"));
  await expectInFrame(frame, TYPED, ["Hats:", "Bags:1", "Bags:2", "Red Shoes:0"]);
});

test("typed text follows a section that only an id, or an id's word, tells apart", async (t) => {
  const field = (id: string, title = "") => raw(`<h2>${title}</h2><input id="${id}">`);
  const { frame, show } = await openLoaded(t, field("shoes"), field("bags"));
  await frame.locator("#shoes").fill("typed");
  await show(field("bags"), field("shoes"));
  await expectInFrame(frame, TYPED, [":", ":typed"]);
  await show(field("bags", "bags"), field("shoes", "shoes"));
  await expectInFrame(frame, TYPED, ["bags:", "shoes:typed"]);
  await show(field("hats", "hats"), field("shoes", "shoes"), note("End"));
  await expectInFrame(frame, TYPED, ["hats:", "shoes:typed"]);
});

test("typed text stays in its section when one that differs only by an id is added", async (t) => {
  const field = (id: string) => raw(`<h2></h2><input id="${id}">`);
  const { frame, show } = await openLoaded(t, note("Note"), field("bags"));
  await frame.locator("#bags").fill("typed");
  await show(field("hats"), field("bags"), note("Note"));
  await expectInFrame(frame, TYPED, [":", ":typed"]);
});

test("the choices of a multiple select stay in a section with a script", async (t) => {
  const choices = (word: string) =>
    raw(`<h1>${word}</h1><script>1</script>
      <select multiple><option>a<option selected>b<optgroup><option>c</select>`);
  const { frame, show } = await openLoaded(t, choices("Old"));
  await frame.locator("select").selectOption(["a", "c"]);
  await show(choices("New"));
  await expectText(frame.locator("h1, option:checked"), "New|a|c");
});

test("a script that is removed and put back listens once, even if it sets up once", async (t) => {
  const listening = raw(`<script>
    document.addEventListener("ping", (event) => event.detail.push("plain"));
    if (!window.wired) {
      window.wired = true;
      const guarded = (event) => event.detail.push("guarded");
      document.removeEventListener("ping", guarded);
      document.addEventListener("ping", guarded);
      const removed = (event) => event.detail.push("removed");
      document.addEventListener("ping", removed);
      document.removeEventListener("ping", removed);
    }
    window.runs = (window.runs ?? 0) + 1;
  </script>`);
  const heard = `((detail) => {
    document.dispatchEvent(new CustomEvent("ping", { detail }));
    return [window.runs, ...detail.sort()];
  })([])`;
  const { frame, show, expectNoReload } = await openLoaded(t, note("Stays"), listening);
  await expectInFrame(frame, heard, [1, "guarded", "plain"]);
  for (const runs of [1, 2]) {
    await show(note("Stays"));
    await expectInFrame(frame, heard, [runs]);
    await show(note("Stays"), listening);
    await expectInFrame(frame, heard, [runs + 1, "guarded", "plain"]);
  }
  await show(note("Stays"));
  await expectInFrame(frame, heard, [3]);
  const another = `if (false) (event) => event.detail.push("plain"); window.runs = "another"`;
  await show(note("Stays"), raw(`<script>${another}</script>`));
  await expectInFrame(frame, heard, ["another"]);
  await expectNoReload();
});
