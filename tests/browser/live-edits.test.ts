// An edit or a publish updates a preview in place.

import assert from "node:assert/strict";
import { test } from "node:test";
import type { FrameLocator } from "playwright-core";
import { eventually } from "../support/eventually.ts";
import { text } from "../support/temp-site.ts";
import { button, count, fold, note, press, startBenchSite, toggle } from "./bench.ts";
import { lazy, section } from "./island-site.ts";
import { card, clickWhenWired, expectText, preview } from "./support.ts";

const MODULES = {
  "islands/Fragile.tsx": `export default function Fragile({ breaks }) {
    if (breaks && IS_BROWSER) throw new Error("cracked");
    return <Button id="fragile">Fragile</Button>;
  }`,
  "islands/Volume.tsx": `export default function Volume({ name, volume }) {
    return <Button class="volume" onClick={() => volume.value++}>{name} {volume.value}</Button>;
  }`,
  "sections/Theme.tsx": `
    export default function Theme({ color, title }: { color?: string; title: string }) {
      return <Head><title>{title}</title>{color && <style>{"h1{color:" + color + "}"}</style>}</Head>;
    }`,
  "sections/Scripted.tsx": `
    const script = (word) => \`
      const word = "\${word}";
      const log = (what) => (globalThis.log ??= []).push(what + " " + word);
      document.querySelector("ul").append(Object.assign(document.createElement("li"), { textContent: word }));
      document.getElementById("press").addEventListener("click", () => log("button"));
      document.addEventListener("click", (event) => event.target.id === "press" && log("document"));
      addEventListener("load", () => { document.querySelector("output").textContent = "loaded " + word; });\`;
    export default function Scripted({ word }: { word: string }) {
      return <div>
        <button id="press">Press</button><ul /><output>waiting</output><input id="typed" />
        <details><summary>More</summary>{word}</details>
        <script dangerouslySetInnerHTML={{ __html: script(word) }} />
      </div>;
    }`,
  "sections/Once.tsx": `export default () => <script dangerouslySetInnerHTML={{
    __html: "globalThis.runs = (globalThis.runs ?? 0) + 1",
  }} />;`,
  "sections/Swapped.tsx": `
    export default function Swapped({ step = 1, count = 0 }: { step?: number; count?: number }) {
      return <button id="swap" hx-get={useSection({ props: { count: count + step } })}
        hx-target="closest section" hx-swap="outerHTML">By {step}: {count}</button>;
    }`,
  "sections/Wrapped.tsx": `
    export default function Wrapped({ tag: Tag = "div", items = [] }) {
      const children = items.map(({ Component, props }) => <Component {...props} />);
      return Tag === "drawer" ? <Drawer id="drawer" startsOpen>{children}</Drawer> : <Tag>{children}</Tag>;
    }`,
  "sections/Random.tsx": `
    export const loader = (props) => ({ ...props, drawn: Math.random() });
    export default function Random({ label }) {
      const id = useId() + Math.trunc(Math.random() * 1e6);
      const script = "globalThis.runs = (globalThis.runs ?? 0) + 1; // " + id;
      return <h3 id={id}>{label}<script dangerouslySetInnerHTML={{ __html: script }} /></h3>;
    }`,
  "sections/Timed.tsx": `export default ({ word }) => <p><script type="module"
    dangerouslySetInnerHTML={{ __html: \`((word) => setInterval(() => {
      (globalThis.ticks ??= []).push(word);
    }, 10))("\${word}")\` }} /></p>;`,
  "sections/Raw.tsx": `export default ({ html }) => <div dangerouslySetInnerHTML={{ __html: html }} />;`,
  "static/one.html": "one",
  "static/two.html": "two",
  "static/square.svg": '<svg xmlns="http://www.w3.org/2000/svg" width="50" height="50"/>',
  "sections/Cracks.tsx": `import Fragile from "site/islands/Fragile.tsx";
    export default ({ breaks }) => <Fragile breaks={breaks} />;`,
  "sections/Shares.tsx": `import Volume from "site/islands/Volume.tsx";
    const volume = signal(0);
    export default ({ name }) => <Volume name={name} volume={volume} />;`,
};

const { openBench, restart, url } = await startBenchSite(MODULES);

const raw = (html: string) => section("Raw", { html });

const inFrame = (frame: FrameLocator, code: string) =>
  frame.locator("body").evaluate((_, text) => new Function(`return ${text}`)(), code);

const expectInFrame = (frame: FrameLocator, code: string, expected: unknown) =>
  eventually(async () => assert.deepEqual(await inFrame(frame, code), expected));

test("typing in one section's form keeps another's counter, and costs one section", async (t) => {
  const fillers = Array.from({ length: 20 }, (_, at) => text(`${at} ${"filler ".repeat(300)}`));
  const { id, page, frame, traffic, expectNoReload } = await openBench(
    t,
    count("a"),
    note("long ".repeat(400)),
    ...fillers,
  );
  await press(frame, "a", 3);
  await frame.locator("input").fill("typed in the preview");
  await toggle(page, "sections.1");
  const field = fold(page, "sections.1").getByLabel("Note");
  await field.press("End");
  await page.keyboard.type("x");
  await expectText(frame.locator("h1"), /x$/);
  await inFrame(frame, "scrollTo(0, 250)");

  await traffic.allAnswered();
  traffic.received.length = 0;
  await page.keyboard.type("é");
  await expectText(frame.locator("h1"), /xé$/);
  await traffic.allAnswered();
  const sent = Buffer.byteLength(traffic.received.join(""));
  const own = Number(
    await inFrame(frame, 'document.querySelector("section:has(h1)").outerHTML.length'),
  );
  const whole = Number(await inFrame(frame, "document.documentElement.outerHTML.length"));
  t.diagnostic(`${sent} B were sent for a section of ${own} B, in a page of ${whole} B`);
  assert.ok(sent > own && sent < own + 600 && sent < whole / 10);

  await page.keyboard.type(" and more", { delay: 40 });
  await expectText(frame.locator("h1"), /xé and more$/);
  assert.ok(await field.evaluate((element) => element === document.activeElement));
  await button(page, "Publish").click();
  await expectText(page.locator(".actions [role=status]"), "Published");
  assert.equal(await inFrame(frame, "scrollY"), 250);
  assert.equal(await frame.locator("input").inputValue(), "typed in the preview");
  await press(frame, "a");
  await expectText(frame.locator("#a"), "a 4");
  await expectNoReload();
  assert.match(await page.locator(".heading p").innerText(), new RegExp(id));
});

test("an edited section's island gets new props, and keeps its state and the focus", async (t) => {
  const { frame, show, expectNoReload } = await openBench(t, count("a", "Old"));
  await press(frame, "a", 2);
  await show(count("a", "New"));
  await expectText(frame.locator("#a:focus"), "New 2");
  await expectNoReload();
});

test("state follows a section when others are added, removed or moved", async (t) => {
  const box = (...items: object[]) => section("Box", { items });
  const [a, b, c, d] = [count("a"), count("b"), lazy(count("c")), count("d")];
  const { page, frame, show, expectNoReload } = await openBench(t, a, b, c, box(d));
  for (const [at, id] of ["a", "b", "c", "d"].entries()) await press(frame, id, at + 1);
  // Only an island that has come alive tells of its end.
  const counters = frame.locator("button:enabled");

  await button(page, "Move Sections 2 up").click();
  await expectText(counters, "b 2|a 1|c 3|d 4");
  await button(page, "Discard").click();
  await expectText(counters, "a 1|b 2|c 3|d 4");
  await show(count("new"), a, b, c, box(count("inner"), d));
  await expectText(counters, "new 0|a 1|b 2|c 3|inner 0|d 4");
  await show(box(d), c, count("b", "Renamed"));
  await expectText(counters, "d 4|c 3|Renamed 2");
  await eventually(async () =>
    assert.deepEqual(await inFrame(frame, "ended.sort()"), ["a", "inner", "new"]),
  );
  await show();
  await expectText(frame.locator("main section"), "");
  await show(a);
  await press(frame, "a");
  await expectText(counters, "a 1");
  await expectNoReload();
});

test("the head follows an edit, back and forth", async (t) => {
  const theme = (title: string, color?: string) => section("Theme", { title, color });
  const [red, blue] = ["rgb(255, 0, 0)", "rgb(0, 0, 255)"];
  const { frame, show, expectNoReload } = await openBench(t, theme("One", red), note("Words"));
  await inFrame(
    frame,
    'void document.head.insertAdjacentHTML("beforeend", "<style id=own></style>")',
  );
  const look = `[document.title, getComputedStyle(document.querySelector("h1")).color]`;
  for (const [title, color] of [["Two", blue], ["Three", red], ["Four"]]) {
    await show(theme(title, color), note("Words"));
    await eventually(async () =>
      assert.deepEqual(await inFrame(frame, look), [title, color ?? "rgb(0, 0, 0)"]),
    );
  }
  assert.equal(await frame.locator("style#own").count(), 1);
  await expectNoReload();
});

test("a section starts and stops failing, and the others stay", async (t) => {
  const { page, frame, show, expectNoReload } = await openBench(t, note("Fine"), count("a"));
  await press(frame, "a");
  for (const broken of [note("throw"), { __resolveType: "Nowhere" }]) {
    await show(broken, count("a"));
    await frame.locator("section[data-error] [role=alert]").waitFor();
    await page.locator(".failures").waitFor();
    await show(note("Mended"), count("a"));
    await expectText(frame.locator("h1"), "Mended");
    assert.equal(await frame.locator("[data-error], [role=alert]").count(), 0);
    assert.equal(await page.locator(".failures").count(), 0);
  }
  await expectText(frame.locator("#a"), "a 1");
  await expectNoReload();
});

test("a page's first island, and its first use of htmx, come alive", async (t) => {
  const { frame, show, expectNoReload } = await openBench(t, note("Plain"));
  await frame.locator("input").fill("kept");
  const first = note("Plain", { hasCounter: true });
  await show(first);
  await press(frame, "late");
  await expectText(frame.locator("#late"), "late 1");

  const swap = frame.locator("#swap");
  await show(first, section("Swapped"));
  await clickWhenWired(swap);
  await expectText(swap, "By 1: 1");
  await show(note("Edited", { hasCounter: true }), section("Swapped"));
  await expectText(frame.locator("h1, #late, #swap"), "Edited|late 1|By 1: 1");
  await show(first, section("Swapped", { step: 5 }));
  await expectText(swap, "By 5: 0");
  await clickWhenWired(swap);
  await expectText(swap, "By 5: 5");
  assert.equal(await frame.locator("input").inputValue(), "kept");
  await expectNoReload();
});

test("an edited section's scripts run again, as if once, and no other's do", async (t) => {
  const scripted = (word: string) => section("Scripted", { word });
  const { frame, show, expectNoReload } = await openBench(t, section("Once"), scripted("one"));
  await frame.locator("summary").click();
  await frame.locator("#typed").fill("kept");
  for (const word of ["two", "three"]) {
    await show(section("Once"), scripted(word));
    await expectText(frame.locator("li, output"), `${word}|loaded ${word}`);
  }
  assert.equal(await frame.locator("#typed:focus").inputValue(), "kept");
  assert.equal(await frame.locator("details[open]").count(), 1);
  await press(frame, "press");
  assert.deepEqual(await inFrame(frame, "[runs, globalThis.log]"), [
    1,
    ["button three", "document three"],
  ]);
  await show(section("Once"), scripted("three"), section("Once"));
  await eventually(async () => assert.equal(await inFrame(frame, "runs"), 2));
  await expectNoReload();
});

test("a section with random ids and a loader is left alone", async (t) => {
  const random = (label: string) => section("Random", { label });
  const { frame, show } = await openBench(t, random("Shelf 1"), note("One"));
  const id = await frame.locator("h3").getAttribute("id");
  await show(random("Shelf 1"), note("Two"));
  await expectText(frame.locator("h1"), "Two");
  assert.deepEqual(await inFrame(frame, '[runs, document.querySelector("h3").id]'), [1, id]);
  await show(random("Shelf 2"), note("Two"));
  await expectText(frame.locator("h3"), /^Shelf 2/);
  assert.equal(await inFrame(frame, "runs"), 2);
});

test("an edited script's timer takes the place of its earlier one", async (t) => {
  const { frame, show } = await openBench(t, section("Timed", { word: "old" }));
  await show(section("Timed", { word: "new" }));
  await eventually(async () =>
    assert.deepEqual(await inFrame(frame, "ticks.slice(-5)"), Array(5).fill("new")),
  );
});

test("a timer ends with its script, and when an edit rewrites its function", async (t) => {
  const code = (word: string) => `setInterval(() => (globalThis.ticks ??= []).push("${word}"), 10)`;
  const inline = (word: string) => raw(`<script>${code(word)}</script>`);
  const encoded = raw(`<script src="data:text/javascript;base64,${btoa(code("gone"))}"></script>`);
  const { frame, show, expectNoReload } = await openBench(
    t,
    inline("old"),
    inline("kept"),
    encoded,
  );
  await expectInFrame(frame, "new Set(globalThis.ticks).size", 3);
  await show(inline("new"), inline("kept"));
  await expectInFrame(frame, "[...new Set(ticks.slice(-12))].sort()", ["kept", "new"]);
  await expectNoReload();
});

test("half-typed markup and oddly named fields are updated like any other", async (t) => {
  const form = (attributes: string, word: string) =>
    raw(`<form><input name="children"></form><h1></h1>
      <script ${attributes}>document.querySelector("h1").append("${word}")</script>`);
  const { frame, show, expectNoReload } = await openBench(t, form("", "one"));
  await show(form('="x"', "two"));
  await expectText(frame.locator("h1"), "two");
  await expectNoReload();
});

test("what htmx fetches by itself is fetched again for an edited section", async (t) => {
  const fetching = (word: string) =>
    raw(`<h1>${word}</h1><p hx-get="/one.html" hx-trigger="load">waiting</p>`);
  const { frame, show, expectNoReload } = await openBench(t, fetching("Old"));
  await expectText(frame.locator("h1, p"), "Old|one");
  await show(fetching("New"));
  await expectText(frame.locator("h1, p"), "New|one");
  await expectNoReload();
});

test("an edited video or frame starts again, with no step in the history", async (t) => {
  const embeds = (name: string, sound: string) =>
    raw(`<video ${sound}><source src="/${name}.webm"></video>
      <iframe src="/${name}.html"></iframe><iframe src="/one.html"></iframe>`);
  const { frame, show } = await openBench(t, embeds("one", "muted"));
  const video = 'document.querySelector("video")';
  const shown = 'document.querySelector("iframe").contentDocument.body?.innerText';
  const look = `[${video}.currentSrc.slice(-8), ${video}.muted, ${shown}]`;
  await expectInFrame(frame, look, ["one.webm", true, "one"]);
  const other = 'document.querySelector("iframe + iframe").contentWindow';
  const steps = await inFrame(frame, `${other}.isKept = true, history.length`);
  await show(embeds("two", ""));
  await expectInFrame(frame, look, ["two.webm", false, "two"]);
  assert.deepEqual(await inFrame(frame, `[history.length, ${other}.isKept]`), [steps, true]);
});

test("a placeholder and a crop follow an edit", async (t) => {
  const pictures = (height: number, src: string) =>
    raw(`<img src="/gone.png" width="100" height="${height}" style="height: auto">
      <img src="${src}" style="width: 300px">`);
  const optimised = "http://localhost:1/image?width=300&height=100&src=/square.svg";
  const heights = "[...document.images].map((image) => image.offsetHeight)";
  const { frame, show } = await openBench(t, pictures(50, optimised));
  await expectInFrame(frame, heights, [50, 100]);
  await show(pictures(80, "/square.svg"));
  await expectInFrame(frame, heights, [80, 300]);
});

test("sections within others are updated, among an island's children too", async (t) => {
  const wrapped = (tag: string, ...items: object[]) => section("Wrapped", { tag, items });
  const [once, scripted] = [section("Once"), section("Scripted", { word: "late" })];
  const { frame, show, expectNoReload } = await openBench(
    t,
    wrapped("drawer", count("a"), once, note("One")),
  );
  await press(frame, "a");
  await show(wrapped("drawer", count("a"), once, note("Two"), scripted));
  await expectText(frame.locator("#a, h1, output"), "a 1|Two|loaded late");
  assert.equal(await inFrame(frame, "runs"), 1);
  await press(frame, "drawer-toggle", 2);
  await expectText(frame.locator("h1"), "Two");

  await show(wrapped("article", count("a"), once));
  await frame.locator("article #a").waitFor();
  await eventually(async () => assert.equal(await inFrame(frame, "runs"), 2));
  await expectNoReload();
});

test("an edited island still shares its signal with one that is left alone", async (t) => {
  const shares = (name: string) => section("Shares", { name });
  const { frame, show } = await openBench(t, shares("left"), shares("right"));
  const buttons = frame.locator(".volume");
  await buttons.first().click();
  await expectText(buttons, "left 1|right 1");
  await show(shares("left"), shares("edited"));
  await expectText(buttons, "left 1|edited 1");
  await buttons.last().click();
  await expectText(buttons, "left 2|edited 2");
});

test("an island's failure is reported until its own section is mended", async (t) => {
  const cracks = (breaks: boolean) => section("Cracks", { breaks });
  const { page, frame, show, expectNoReload } = await openBench(t, note("One"));
  await page.evaluate(() => {
    const view = document.querySelector("iframe").contentWindow;
    view.addEventListener("error", (event) => event.preventDefault());
  });
  await show(note("One"), cracks(true));
  await expectText(page.locator(".failures .cause"), /island_failed.*cracked/);
  await show(note("Two"), cracks(true));
  await expectText(frame.locator("h1"), "Two");
  await expectText(page.locator(".failures .cause"), /island_failed.*cracked/);
  await show(note("Two"), cracks(false));
  await page.locator(".failures").waitFor({ state: "detached" });
  await press(frame, "fragile");
  await expectNoReload();
});

test("a card is updated in place too", async (t) => {
  const { id, page, show } = await openBench(t, count("a"), note("Before"));
  await page.goto(`${url}/live/library?q=${id}`);
  const frame = preview(card(page, id));
  await press(frame, "a", 2);
  await show(count("a"), note("After"));
  await expectText(frame.locator("#a, h1"), "a 2|After");
});

test("a lost socket keeps the frame, and another device loads it afresh", async (t) => {
  const { page, frame, show, expectNoReload } = await openBench(t, count("a"), note("Before"));
  await press(frame, "a");
  await restart();
  await show(count("a"), note("After"));
  await expectText(frame.locator("#a, h1"), "a 1|After");
  await expectNoReload();
  await button(page, "Phone").click();
  await expectText(frame.locator("#a"), "a 0");
});
