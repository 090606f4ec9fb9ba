// An edit or a publish updates a preview in place.

import assert from "node:assert/strict";
import { after, before, type TestContext, test } from "node:test";
import type { Browser, FrameLocator, Page } from "playwright-core";
import { publish } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { buildOnce, type RunningBuild, startBuild } from "../support/prebuilt.ts";
import { page as pageBlock, SITE_BLOCK, text } from "../support/temp-site.ts";
import { lazy, section, writeIslandSite } from "./island-site.ts";
import {
  card,
  clickWhenWired,
  DEV_ENV,
  expectText,
  launchBrowser,
  openPage,
  preview,
  TOKEN,
} from "./support.ts";

const MODULES = {
  "routes/_app.tsx": `export default ({ Component }) => <main><Component /></main>;`,
  "islands/Fragile.tsx": `export default function Fragile({ breaks }) {
    if (breaks && IS_BROWSER) throw new Error("cracked");
    return <Button id="fragile">Fragile</Button>;
  }`,
  "islands/Volume.tsx": `export default function Volume({ name, volume }) {
    return <Button class="volume" onClick={() => volume.value++}>{name} {volume.value}</Button>;
  }`,
  "sections/Count.tsx": `
    export default function Count({ id, label }: { id: string; label?: string }) {
      return <div><h2>Counter</h2><Counter id={id} label={label} /></div>;
    }`,
  "sections/Note.tsx": `
    export interface Props { note: string; height?: number; hasCounter?: boolean }
    export default function Note({ note, height, hasCounter }: Props) {
      if (note === "throw") throw new Error("no such note");
      return <div style={{ height }}>
        <h1>{note}</h1><input /><a href="/away">Away</a>{hasCounter && <Counter id="late" />}
      </div>;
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
  "sections/Box.tsx": `
    import type { Section } from "@deco/deco/blocks";
    export default function Box({ items = [] }: { items?: Section[] }) {
      return <div>{items.map(({ Component, props }) => <Component {...props} />)}</div>;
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

let browser: Browser;
let build: string;
let server: RunningBuild;
before(async () => {
  [browser, build] = await Promise.all([launchBrowser(), buildOnce(writeIslandSite(MODULES))]);
  server = await startBuild(build, { env: DEV_ENV });
});
after(() => Promise.all([browser?.close(), server?.stop()]));

const count = (id: string, label?: string) => section("Count", { id, label });
const note = (words: string, more = {}) => section("Note", { note: words, ...more });
const raw = (html: string) => section("Raw", { html });
const flagOf = (...variants: [matcher: string, value: object][]) => ({
  __resolveType: "website/flags/multivariate/section.ts",
  variants: variants.map(([matcher, value]) => ({
    rule: { __resolveType: `website/matchers/${matcher}.ts` },
    value,
  })),
});
const button = (page: Page, name: string) => page.getByRole("button", { name, exact: true });
const fold = (page: Page, path: string) => page.locator(`.fold[data-path="${path}"]`);
const toggle = (page: Page, path: string) =>
  fold(page, path).locator("[aria-expanded]").first().click();

let pageCount = 0;

interface Bench {
  id: string;
  page: Page;
  frame: FrameLocator;
  /** Publishes the page with these sections. */
  show(...sections: object[]): Promise<unknown>;
  /** The socket's replies. */
  received: string[];
  /** Fails unless the frame that was first shown still is. */
  expectNoReload(): Promise<void>;
}

async function openBench(t: TestContext, ...sections: object[]): Promise<Bench> {
  const id = `Bench ${++pageCount}`;
  const path = `/bench/${pageCount}`;
  const show = (...next: object[]) =>
    publish(server.url, TOKEN, { [id]: pageBlock(path, ...next) });
  await show(...sections);
  const page = await openPage(t, browser, "about:blank");
  t.after(() => publish(server.url, TOKEN, { [id]: null }));
  const received: string[] = [];
  page.on("websocket", (socket) =>
    socket.on("framereceived", ({ payload }) => received.push(String(payload))),
  );
  await page.request.post(`${server.url}/live/login`, { form: { token: TOKEN } });
  await page.goto(`${server.url}/live/library/blocks/${id}`);
  const first = await page.locator("iframe.shown").elementHandle();
  const expectNoReload = async () => {
    assert.ok(await first?.evaluate((frame) => frame.isConnected), "the frame was replaced");
    assert.equal(await page.locator("iframe").count(), 1);
  };
  return { id, page, frame: preview(page), show, received, expectNoReload };
}

async function press(frame: FrameLocator, id: string, times = 1): Promise<void> {
  for (let time = 0; time < times; time++) await frame.locator(`#${id}`).click();
}

const inFrame = (frame: FrameLocator, code: string) =>
  frame.locator("body").evaluate((_, text) => new Function(`return ${text}`)(), code);

const expectInFrame = (frame: FrameLocator, code: string, expected: unknown) =>
  eventually(async () => assert.deepEqual(await inFrame(frame, code), expected));

test("typing in one section's form keeps another's counter, and costs one section", async (t) => {
  const fillers = Array.from({ length: 20 }, (_, at) => text(`${at} ${"filler ".repeat(300)}`));
  const { id, page, frame, received, expectNoReload } = await openBench(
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

  received.length = 0;
  await page.keyboard.type("é");
  await expectText(frame.locator("h1"), /xé$/);
  const sent = Buffer.byteLength(received.join(""));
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
  const counters = frame.locator("button");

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
  await page.goto(`${server.url}/live/library?q=${id}`);
  const frame = preview(card(page, id));
  await press(frame, "a", 2);
  await show(count("a"), note("After"));
  await expectText(frame.locator("#a, h1"), "a 2|After");
});

test("a lost socket keeps the frame, and another device loads it afresh", async (t) => {
  const { page, frame, show, expectNoReload } = await openBench(t, count("a"), note("Before"));
  await press(frame, "a");
  await server.kill();
  const port = Number(new URL(server.url).port);
  server = await startBuild(build, { env: DEV_ENV, port, stateDir: server.stateDir });
  await show(count("a"), note("After"));
  await expectText(frame.locator("#a, h1"), "a 1|After");
  await expectNoReload();
  await button(page, "Phone").click();
  await expectText(frame.locator("#a"), "a 0");
});

const outlined = (frame: FrameLocator) =>
  frame.locator("section").evaluateAll((sections) =>
    sections
      .filter((each) => getComputedStyle(each).outlineStyle === "solid")
      .map((each) => {
        const { top, bottom } = each.getBoundingClientRect();
        return [each.querySelector("h1, h2")?.textContent, top < innerHeight && bottom > 0];
      }),
  );
const expectOutline = (frame: FrameLocator, ...titles: string[]) =>
  eventually(async () =>
    assert.deepEqual(
      await outlined(frame),
      titles.map((title) => [title, true]),
    ),
  );

test("a click in the preview opens that section's props, and still does its own work", async (t) => {
  const site = { ...SITE_BLOCK, flavor: { framework: "fresh" } };
  await publish(server.url, TOKEN, {
    Shared: note("Saved"),
    Everywhere: text("Global"),
    site: { ...site, global: [{ __resolveType: "Everywhere" }] },
  });
  const box = section("Box", { items: [note("Outer"), count("b"), lazy(note("Inner"))] });
  const { page, frame } = await openBench(
    t,
    note("First"),
    count("a"),
    { __resolveType: "Shared" },
    box,
  );
  t.after(() => publish(server.url, TOKEN, { site }));
  const valueAt = (path: string, label: string) =>
    fold(page, path).getByLabel(label).first().inputValue();

  await frame.getByText("First").click();
  assert.equal(await valueAt("sections.0", "Note"), "First");
  await expectOutline(frame, "First");
  await press(frame, "a");
  await expectText(frame.locator("#a"), "a 1");
  assert.equal(await valueAt("sections.1", "Id"), "a");
  await expectText(page.locator(".fold[aria-current] > .fold-head"), /Count/);

  await frame.getByText("Inner").click();
  assert.equal(await valueAt("sections.3.items.2.section", "Note"), "Inner");
  await eventually(async () => {
    const { y } = await fold(page, "sections.3.items.2.section").boundingBox();
    const panel = await page.locator(".panel.front .panel-body").boundingBox();
    assert.ok(y >= panel.y && y < panel.y + panel.height / 2);
  });
  await frame.getByText("Away").first().click();
  await expectText(page.locator(".toast"), /\/away$/);
  await frame.getByText("Global").click();
  await expectText(page.locator(".toast a"), "Everywhere");

  await frame.getByText("Saved").click();
  await fold(page, "sections.2").getByRole("link", { name: "Shared" }).click();
  await expectText(page.locator("main h1"), "Shared");
});

test("a click on a section beside or behind a flag opens no other variant", async (t) => {
  const flag = flagOf(["never", note("Hidden")], ["always", note("Flagged")]);
  const mixed = flagOf(["never", count("a")], ["always", note("Only")]);
  const box = section("Box", { items: [flag, note("Plain"), mixed] });
  const { page, frame } = await openBench(t, box);
  const opened = () =>
    page
      .locator(".fold:has(> .fold-body)")
      .evaluateAll((folds) => folds.map(({ dataset }) => dataset.path));
  for (const [words, innermost] of [
    ["Flagged", "sections.0.items.0"],
    ["Plain", "sections.0.items.1"],
    ["Only", "sections.0.items.2.variants.1.value"],
  ]) {
    await frame.getByText(words).click();
    await eventually(async () => assert.equal((await opened()).at(-1), innermost));
  }
});

test("choosing a section in the form outlines it and scrolls to it", async (t) => {
  const tall = ["One", "Two", "Three"].map((words) => note(words, { height: 2000 }));
  const { page, frame } = await openBench(t, ...tall, flagOf(["always", note("Flagged")]));
  await toggle(page, "sections.3");
  await expectOutline(frame, "Flagged");
  await toggle(page, "sections.2");
  await expectOutline(frame, "Three");
  await fold(page, "sections.2").getByLabel("Note").fill("Third");
  await expectOutline(frame, "Third");
  await button(page, "Move Sections 3 up").click();
  await expectText(frame.locator("h1"), "One|Third|Two|Flagged");
  await expectOutline(frame, "Third");
  await toggle(page, "sections.0");
  await expectOutline(frame, "One");
  await button(page, "Remove Sections 1").click();
  await expectText(frame.locator("h1"), "Third|Two|Flagged");
  await expectOutline(frame);
  assert.equal(await page.evaluate(() => scrollY), 0);
});
