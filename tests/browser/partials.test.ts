// Fresh's partials in a real browser.

import assert from "node:assert/strict";
import { after, before, describe, type TestContext, test } from "node:test";
import type { Browser, Page, Route } from "playwright-core";
import { eventually } from "../support/eventually.ts";
import { buildOnce, type RunningBuild, startBuild } from "../support/prebuilt.ts";
import { page as pageBlock, text } from "../support/temp-site.ts";
import { lazy, section, writeIslandSite } from "./island-site.ts";
import { clickWhenWired, DEV_ENV, expectText, launchBrowser, openPage } from "./support.ts";

/** A button that fetches its section again with these props. */
const next = (id: string, props: string, mode = "replace"): string =>
  `<button id="${id}" {...usePartialSection({ props: ${props}, mode: "${mode}" })}>${id}</button>`;

const MODULES = {
  "islands/Id.tsx": `export default () => <i id={useId()}>{String(IS_BROWSER)}</i>;`,
  "sections/Modes.tsx": `import Id from "../islands/Id.tsx";
    export default ({ word = "first" }) => <>
      <h2>{word}</h2><Id />
      ${next("append", '{ word: "after" }', "append")}
      ${next("prepend", '{ word: "before" }', "prepend")}
      ${next("replace", '{ word: "only" }')}
    </>;`,

  "sections/Keyed.tsx": `const Card = ({ id }) => <article><Counter id={"card-" + id} /></article>;
    export default ({ ids = ["a", "b", "c"] }) => <>
      <p>{ids.map((id) => <Counter key={id} id={id} />)}</p>
      <div>{ids.map((id) => <Card key={id} id={id} />)}</div>
      ${next("shuffle", '{ ids: ["c", "new", "a"] }')}
    </>;`,

  "sections/Fields.tsx": `export default ({ round = 0 }) => <>
    {round > 0 && <p>A new notice</p>}
    <h2 class={"round-" + round}>{round}</h2>
    <input id={"random" + Math.random()} class="typed" /><textarea /><input type="checkbox" />
    <input class="total" value={round} />
    <details><summary>More</summary>Text</details><div id="widget" />
    ${next("again", "{ round: round + 1 }")}
  </>;`,

  "sections/Choices.tsx": `export default ({ note = "old", colours = ["red", "blue"], chosen }) => <>
    <h2>{note}</h2><textarea>{note}</textarea>
    {colours.map((one) => <input type="checkbox" name="colour" value={one} checked={one === chosen} />)}
    ${next("narrow", '{ note: "new", colours: ["blue", "green"], chosen: "blue" }')}
  </>;`,
  "sections/Cart.tsx": `export default ({ rows = ["a", "b"] }) => <>
    {rows.map((row) => <form><button name="remove">{row}</button></form>)}
    ${next("drop", '{ rows: ["a"] }')}
  </>;`,

  "sections/Drawers.tsx": `export default ({ round = 0 }) => <>
    <Drawer id="open" startsOpen><h2>{round}</h2><Counter id="inner" label={"round " + round} /></Drawer>
    <Drawer id="shut"><h3>{round}</h3></Drawer>
    ${next("again", "{ round: round + 1 }")}
  </>;`,
  "sections/Holder.tsx": `export default ({ section: { Component, props } = {} }) =>
    <Drawer id="holder">{Component && <Component {...props} />}</Drawer>;`,

  "static/new.css": "h2 { color: rgb(1, 2, 3) }",
  "static/once.js": "globalThis.ran.push('src')",
  "sections/Extras.tsx": `export default ({ round = 0 }) => <>
    <Head>
      <title>{"Round " + round}</title><meta name="round" content={round} />
      {round > 0 && <link rel="stylesheet" href="/new.css" />}
    </Head>
    <h2>{round}</h2>
    {round > 0 && <><script src="/once.js" /><script dangerouslySetInnerHTML={{ __html: "ran.push('inline')" }} /></>}
    ${next("again", "{ round: round + 1 }")}
  </>;`,

  "sections/Named.tsx": `export const loader = (_, request) => ({ at: new URL(request.url).searchParams.get("at") ?? "0" });
    export default ({ at }) => <div f-client-nav>
      <h2>{at}</h2>
      <Partial name="a --> b"><Counter id="count" label={at} /></Partial>
      <ul><Partial name="log" mode="append"><li>{at}</li></Partial></ul>
      <a id="other" href="/other?at=1">Other</a>
      <a id="missing" href="/missing">Missing</a>
      <span f-client-nav={false}><a id="opted-out" href="/Named?at=2">Out</a></span>
    </div>;`,

  "sections/Form.tsx": `export async function loader(_, request) {
      if (request.method !== "POST") return { said: "nothing" };
      const fields = await request.formData();
      if (fields.has("leave")) redirect("/Modes");
      return { said: [...fields.values()].join() };
    }
    export default ({ said }) => <div f-client-nav>
      <h2>{said}</h2>
      <form method="post" action="/Form?sent">
        <input name="action" value="typed" /><button id="post" name="by" value="button">Post</button>
        <button id="leave" name="leave" {...usePartialSection()}>Leave</button>
      </form>
    </div>;`,

  "sections/Filter.tsx": `export const loader = (_, request) => ({ colour: new URL(request.url).searchParams.get("colour") });
    export default ({ colour }) => <form f-client-nav>
      <h2>{colour ?? "all"}</h2>
      <input type="checkbox" name="colour" value="red" checked={!!colour} /><button>Filter</button>
    </form>;`,

  "sections/Unmarked.tsx": `export default ({ round = 0 }) => <>
    <h2>{round}</h2>
    <button id="unmarked" f-partial={usePartialSection({ props: { round: 100 } })["f-partial"]}>No</button>
    ${next("again", "{ round: round + 1 }")}
  </>;`,

  "sections/Htmx.tsx": `export default ({ count = 0 }) =>
    <button id="hx" hx-get={useSection({ props: { count: count + 1 } })} hx-target="closest section" hx-swap="outerHTML">{count}</button>;`,
  "routes/_app.tsx": `import Counter from "../islands/Counter.tsx";
    export default (_request, { Component, url }) => url.pathname !== "/framed" ? <Component /> : <html>
      <head />
      <body><Partial name="page"><main><Component /></main></Partial><footer><Counter id="layout" /></footer></body>
    </html>;`,
  "sections/Pixel.tsx": `export default ({ round = 0 }) => <>
    <Head><noscript><img src="/pixel.gif" /></noscript><meta name="round" content={round} /></Head>
    <h2>{round}</h2>
    ${next("again", "{ round: round + 1 }")}
  </>;`,
  "sections/Waits.tsx": `export default () => <p id="loaded">Loaded</p>;
    export const LoadingFallback = () => <p id="fallback">Waiting</p>;`,
  "sections/Tall.tsx": `export default () => <div style="height:3000px" />;`,
};

const deferred = (behavior: object, word: string): object => ({
  __resolveType: "website/sections/Rendering/Deferred.tsx",
  behavior,
  sections: [text(word)],
});

const LAZY = [lazy(section("Modes")), lazy(section("Drawers"))];

const site = writeIslandSite(MODULES, {
  Other: pageBlock("/other", section("Named")),
  Held: pageBlock("/held", section("Holder", { section: lazy(section("Drawers")) })),
  LazyHtmx: pageBlock("/lazy-htmx", lazy(section("Htmx"))),
  Framed: pageBlock("/framed", section("Htmx"), section("Unmarked")),
  Far: pageBlock("/far", section("Tall"), lazy(section("Waits"))),
  Lazies: pageBlock("/lazies", ...LAZY),
  Deferring: pageBlock(
    "/deferring",
    section("Tall"),
    deferred({ type: "load", payload: 1 }, "load"),
    deferred({ type: "scroll", payload: 1 }, "scroll"),
    deferred({ type: "intersection", payload: "100px" }, "near"),
  ),
});

let browser: Browser;
let server: RunningBuild;
before(async () => {
  const [launched, build] = await Promise.all([launchBrowser(), buildOnce(site)]);
  browser = launched;
  // In `dev`, an inline preview that is opened by hand is not sandboxed.
  server = await startBuild(build, { env: DEV_ENV });
});
after(() => Promise.all([browser?.close(), server?.stop()]));

const visit = (t: TestContext, path: string): Promise<Page> =>
  openPage(t, browser, server.url + path);

describe("a button", () => {
  test("appends and prepends, and a later replace removes what they added", async (t) => {
    const page = await visit(t, "/Modes");
    await page.click("#append");
    await expectText(page.locator("h2"), "first|after");
    await page.click("#prepend >> nth=1");
    await expectText(page.locator("h2, i"), "before|true|first|true|after|true");
    assert.equal(new Set(await page.$$eval("i", (all) => all.map(({ id }) => id))).size, 3);
    await page.click("#replace >> nth=2");
    await expectText(page.locator("h2"), "only");
  });

  test("needs f-client-nav, and its link is read at the click", async (t) => {
    const page = await visit(t, "/Unmarked");
    await page.click("#unmarked");
    await page.click("#again");
    await expectText(page.locator("h2"), "1");
    await page.$eval("#unmarked", (button) => button.setAttribute("f-client-nav", "true"));
    await page.click("#unmarked");
    await expectText(page.locator("h2"), "100");
  });

  test("is not undone by the slow reply to an earlier one", async (t) => {
    const page = await visit(t, "/Unmarked");
    await page.$eval("#unmarked", (button) => button.setAttribute("f-client-nav", ""));
    const held: Route[] = [];
    await page.route(/%3A100/, (route) => held.push(route));
    await page.click("#unmarked");
    await page.click("#again");
    await expectText(page.locator("h2"), "1");
    const slow = await eventually(() => held[0] ?? assert.fail("the request is not held"));
    const finished = page.waitForEvent("requestfinished", (request) => request === slow.request());
    await Promise.all([finished, slow.continue()]);
    await page.click("#again");
    await expectText(page.locator("h2"), "2");
  });
});

describe("an update", () => {
  test("moves keyed islands' state along, and ends those that leave", async (t) => {
    const page = await visit(t, "/Keyed");
    for (const id of ["a", "c", "c", "card-a", "card-c", "card-c"]) await page.click(`#${id}`);
    await page.click("#shuffle");
    await expectText(page.locator("p button"), "c 2|new 0|a 1");
    await expectText(page.locator("article"), "card-c 2|card-new 0|card-a 1");
    assert.deepEqual(await page.evaluate("ended.sort()"), ["b", "card-b"]);
  });

  test("keeps what the visitor and other scripts did, unless the server changes it", async (t) => {
    const page = await visit(t, "/Fields");
    await page.check("[type=checkbox]");
    await page.click("summary");
    await page.fill("textarea", "note");
    await page.fill(".total", "overwritten");
    await page.fill(".typed", "half a wo");
    await page.evaluate("widget.append('from a script'); again.click()");
    await expectText(
      page.locator("h2.round-1, details[open] summary, #widget"),
      "1|More|from a script",
    );
    await page.keyboard.type("rd");
    const values = await page.$$eval(".typed, textarea, .total", (all) =>
      all.map((one) => one.value),
    );
    assert.deepEqual(values, ["half a word", "note", "1"]);
    assert.ok(await page.isChecked("[type=checkbox]"));
  });

  test("gives a textarea the server's new text, and no box another one's tick", async (t) => {
    const page = await visit(t, "/Choices");
    await page.fill("textarea", "typed");
    await page.check("[value=blue]");
    await page.click("#narrow");
    await expectText(page.locator("h2"), "new");
    const values = await page.$$eval("textarea, :checked", (all) => all.map((one) => one.value));
    assert.deepEqual(values, ["new", "blue"]);
  });

  test("removes a form that has a button named remove", async (t) => {
    const page = await visit(t, "/Cart");
    await page.click("#drop");
    await expectText(page.locator("form"), "a");
  });

  test("merges what follows a <noscript> in the head", async (t) => {
    const page = await visit(t, "/Pixel");
    await page.click("#again");
    await expectText(page.locator("h2"), "1");
    assert.equal(await page.getAttribute("meta[name=round]", "content"), "1");
  });

  test("renews shown and hidden children, and keeps the islands among them", async (t) => {
    const page = await visit(t, "/Drawers");
    await page.click("#inner");
    await page.click("#again");
    await expectText(page.locator("#open > *"), "1|round 1 1");
    await page.click("#shut-toggle");
    await expectText(page.locator("#shut"), "1");
  });

  test("reaches a section among an island's children", async (t) => {
    const page = await visit(t, "/held");
    await page.click("#holder-toggle");
    await page.click("#inner");
    await page.click("#again");
    await expectText(page.locator("#holder #open > *"), "1|round 1 1");
  });

  test("merges the head, runs a new script with a src once, and no inline one", async (t) => {
    const page = await visit(t, "/Extras");
    await page.evaluate("globalThis.ran = []");
    for (const round of ["1", "2"]) {
      await page.click("#again");
      await expectText(page.locator("h2"), round);
      await page.waitForFunction("ran.length > 0");
    }
    const facts = `[document.title, [...document.querySelectorAll("meta[name=round]")].map((one) => one.content),
      document.styleSheets.length, getComputedStyle(document.querySelector("h2")).color, ran]`;
    await eventually(async () =>
      assert.deepEqual(await page.evaluate(facts), ["Round 2", ["2"], 1, "rgb(1, 2, 3)", ["src"]]),
    );
  });
});

test("neither a partial nor an htmx swap repeats or replaces the layout", async (t) => {
  const page = await visit(t, "/framed");
  await page.click("#layout");
  await page.click("#again");
  await clickWhenWired(page.locator("#hx"));
  await expectText(page.locator("main #hx, main h2, footer"), "1|1|layout 1");
  assert.equal(await page.locator("main").count(), 1);
});

describe("a link", () => {
  test("to another page updates its <Partial>s by name, and no section", async (t) => {
    const page = await visit(t, "/Named");
    await page.click("#count");
    await page.click("#other");
    await expectText(page.locator("h2, #count, li"), "0|1 1|0|1");
    assert.equal(page.url(), `${server.url}/other?at=1`);
    await page.goBack();
    await expectText(page.locator("h2, #count"), "0|0 1");
  });

  test("loads a page if it opts out, or if its reply has no partial", async (t) => {
    const page = await visit(t, "/Named");
    await page.click("#count");
    await page.click("#opted-out");
    await expectText(page.locator("#count"), "2 0");
    await page.click("#missing");
    await expectText(page.locator("body"), /No page is at \/missing/);
  });

  test("that had to load its page can be gone back from", async (t) => {
    const page = await visit(t, "/Named");
    await page.click("#missing");
    await expectText(page.locator("body"), /No page is at \/missing/);
    await page.goBack();
    await expectText(page.locator("h2"), "0");
  });
});

describe("a form", () => {
  test("posts its fields and its button, and pushes its URL", async (t) => {
    const page = await visit(t, "/Form");
    await page.evaluate("globalThis.isSamePage = true");
    await page.click("#post");
    await expectText(page.locator("h2"), "typed,button");
    assert.deepEqual(await page.evaluate("[location.search, isSamePage]"), ["?sent", true]);
  });

  test("takes a box that is no longer checked out of the address", async (t) => {
    const page = await visit(t, "/Filter?colour=red");
    await page.uncheck("input");
    await page.click("button");
    await expectText(page.locator("h2"), "all");
    assert.equal(page.url(), `${server.url}/Filter`);
  });

  test("follows its section's redirect", async (t) => {
    const page = await visit(t, "/Form");
    await page.click("#leave");
    await page.waitForURL(`${server.url}/Modes`);
    await expectText(page.locator("h2"), "first");
  });
});

describe("Lazy and Deferred", () => {
  const props = encodeURIComponent(JSON.stringify({ sections: LAZY }));
  const places = {
    "on a page": "/lazies",
    "in a saved preview": "/live/previews/Lazies",
    "in an inline preview": `/live/previews/website/pages/Page.tsx?props=${props}`,
  };
  for (const [place, path] of Object.entries(places)) {
    test(`Lazy brings islands and buttons that work, ${place}`, async (t) => {
      const page = await visit(t, path);
      // The first section moves the second as it arrives.
      await page.locator("#append").waitFor();
      await page.click("#inner");
      await page.click("#again");
      await page.click("#append");
      await expectText(page.locator("h2, #inner"), "first|after|1|round 1 1");
    });
  }

  test("a click in the fallback fetches nothing, and Preact is not loaded", async (t) => {
    const page = await visit(t, "/far");
    const fetched: string[] = [];
    page.on("request", (request) => fetched.push(request.url()));
    await page.$eval("#fallback", (fallback) => fallback.click());
    await page.evaluate("scrollTo(0, 3000)");
    await page.locator("#loaded").waitFor();
    assert.equal(fetched.filter((url) => url.includes("/deco/render")).length, 1);
    const resources = "performance.getEntriesByType('resource').map(({ name }) => name)";
    const urls = await page.evaluate<string[]>(resources);
    assert.equal(urls.filter((url) => url.endsWith(".js")).length, 1);
  });

  test("Deferred waits for its occasion", async (t) => {
    const page = await visit(t, "/deferring");
    await expectText(page.locator("p"), "load");
    await page.evaluate("scrollTo(0, 10)");
    await expectText(page.locator("p"), "load|scroll");
    await page.evaluate("scrollTo(0, 3000)");
    await expectText(page.locator("p"), "load|scroll|near");
  });

  test("what they bring gets htmx, on a page that had none", async (t) => {
    const page = await visit(t, "/lazy-htmx");
    for (const count of ["1", "2"]) {
      await clickWhenWired(page.locator("#hx"));
      await expectText(page.locator("#hx"), count);
    }
  });
});
