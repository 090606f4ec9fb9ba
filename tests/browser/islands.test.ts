// Islands in a real browser: what they get, where they come alive, and how they fail.

import assert from "node:assert/strict";
import { after, before, describe, type TestContext, test } from "node:test";
import type { Browser, Page } from "playwright-core";
import { getText, openSocket } from "../support/client.ts";
import { vitrine } from "../support/command.ts";
import { eventually } from "../support/eventually.ts";
import { buildOnce, type RunningBuild, startBuild } from "../support/prebuilt.ts";
import { page as pageBlock, tempFolder } from "../support/temp-site.ts";
import { serveFolder } from "./file-server.ts";
import { section, writeIslandSite } from "./island-site.ts";
import {
  card,
  clickWhenWired,
  DEV_ENV,
  expectText,
  launchBrowser,
  openPage,
  preview,
} from "./support.ts";

const HOSTILE = [
  "--><img src=x onerror=alert(1)>",
  "--!></script></template>",
  '<!--v:island {"table":"","index":0}-->',
  "$& $1 \u2028 \0 \ud800",
];

const MODULES = {
  "islands/Kinds.tsx": `import Plain from "../components/Plain.tsx";
    export class Classy extends Component {
      render() { return <Button id="class" onClick={() => this.setState({ on: "on" })}>{this.state.on}</Button>; }
    }
    export const Memo = memo(() => <p id="memo">{String(IS_BROWSER)}</p>);
    const Alias = Plain;
    export default Alias;`,
  "components/Plain.tsx": `export default () => <p id="plain">{String(IS_BROWSER)}</p>;`,
  "sections/Plain.tsx": `export { default } from "../components/Plain.tsx";`,
  "sections/Kinds.tsx": `import { Classy, Memo } from "../islands/Kinds.tsx";
    export default () => <><Classy /><Memo /></>;`,

  "islands/Keep.tsx": `export default function Keep({ name, ...props }) {
    useEffect(() => { (globalThis.kept ??= {})[name] = props; }, []);
    return null;
  }`,
  "shared.ts": `import { signal } from "@preact/signals";
    export const ring = { volume: signal(1), bytes: new Uint8Array([7]) };
    ring.self = ring;`,
  "sections/Shares.tsx": `import Keep from "../islands/Keep.tsx";
    import { ring } from "../shared.ts";
    export default ({ name = "one", given }) => <Keep name={name} ring={given ?? ring} own={{}} />;`,
  "loaders/fresh.ts": "export default () => ({ made: 1 });",
  "sections/Hostile.tsx": `import Keep from "../islands/Keep.tsx";
    const texts = ${JSON.stringify(HOSTILE)};
    const odd = JSON.parse('{"__proto__":{"a":1},"list":["signal",1],"ref":[0]}');
    export default () => <div key={texts[0]}>
      <Keep key={texts[1]} name="hostile" texts={texts} odd={odd} bare={Object.create(null)}>{texts[0]}</Keep>
      <Drawer id="drawer"><p>{texts[2]}</p></Drawer>
    </div>;`,

  "islands/Theme.tsx": `export const Colour = createContext("none");
    export function Theme({ children }) {
      const [colour, setColour] = useState("red");
      return <Colour.Provider value={colour}>
        <Button id="paint" onClick={() => setColour("blue")}>Paint</Button>{children}
      </Colour.Provider>;
    }
    export const Swatch = () => <p class="swatch">{useContext(Colour)} {String(IS_BROWSER)}</p>;`,
  "sections/Swatch.tsx": `export { Swatch as default } from "../islands/Theme.tsx";`,
  "sections/Themed.tsx": `import { Swatch, Theme } from "../islands/Theme.tsx";
    export default ({ sections = [] }) => <Theme>
      <Swatch />
      <Drawer id="drawer">{sections.map(({ Component, props }) => <Component {...props} />)}</Drawer>
    </Theme>;`,

  "islands/Flip.tsx": `export default function Flip({ children }) {
    const [isFlipped, flip] = useState(false);
    const parts = [<b key="a">a</b>, <b key="b">b</b>, <b key="c">c</b>];
    return <>
      <Button id="flip" onClick={() => flip(true)}>Flip</Button>
      <div id="row">{isFlipped ? [...parts, children] : [children, ...parts]}</div>
      <div id="again">{children}</div>
    </>;
  }`,
  "sections/Flips.tsx": `import Flip from "../islands/Flip.tsx";
    export default () => <>
      <Flip><i onclick="this.append('!')">x</i>y<input class="field" /></Flip>
      <script dangerouslySetInnerHTML={{ __html: "globalThis.first = document.querySelector('.field'); first.focus()" }} />
    </>;`,

  "islands/Shapes.tsx": `export function Row() {
      const [count, setCount] = useState(1);
      return Array.from({ length: count }, () => <tr><td><Button onClick={() => setCount(2)}>row</Button></td></tr>);
    }
    export const Block = () => <div class="block">{String(IS_BROWSER)}</div>;
    export const Dot = ({ children }) => IS_BROWSER && <g>{children}</g>;
    export const Id = () => <p class="id" id={useId()}>{String(IS_BROWSER)}</p>;`,
  "sections/Shapes.tsx": `import { Block, Dot, Id, Row } from "../islands/Shapes.tsx";
    export default () => <>
      <table><Row /></table><p><Block /></p><svg><Dot><circle r="1" /></Dot></svg><Id /><Id />
    </>;`,

  "islands/Faults.tsx": `export function AtOnce({ children }) {
      if (IS_BROWSER) throw new Error("at once");
      return <div id="at-once">server{children}</div>;
    }
    export function Later() {
      const [isBroken, setBroken] = useState(false);
      if (isBroken) throw new Error("later");
      return <Button id="later" onClick={() => setBroken(true)}>{IS_BROWSER ? "browser" : "server"}</Button>;
    }
    export function InEffect() {
      const [count, setCount] = useState(0);
      useEffect(() => { throw new Error("in an effect"); }, []);
      return <Button id="in-effect" onClick={() => setCount(count + 1)}>{count}</Button>;
    }`,
  "islands/OnImport.tsx": `if (IS_BROWSER) throw new Error("on import");
    export default ({ children }) => <div id="on-import">server{children}</div>;`,
  "islands/ServerOnly.tsx": `import { join } from "node:path";
    export default ({ children }) => <div id="server-only">{join("a", "b")}{children}</div>;`,
  "sections/Faults.tsx": `import { AtOnce, InEffect, Later } from "../islands/Faults.tsx";
    import OnImport from "../islands/OnImport.tsx";
    import ServerOnly from "../islands/ServerOnly.tsx";
    export default () => <>
      <AtOnce><Counter id="a" /></AtOnce><OnImport><Counter id="b" /></OnImport>
      <ServerOnly><Counter id="c" /></ServerOnly><Later /><InEffect /><Counter id="d" />
    </>;`,
  "islands/NeverLoads.tsx": "await new Promise(() => {}); export default () => null;",
  "sections/RenderProp.tsx": `export default () => <Drawer id="drawer">{() => "text"}</Drawer>;`,

  "islands/OnDemand.tsx": `export default function OnDemand() {
    const [word, setWord] = useState("");
    return <Button id="demand" onClick={async () => setWord((await import("../word.ts")).word)}>{word}</Button>;
  }`,
  "islands/Suspends.tsx": `import { lazy, Suspense } from "preact/compat";
    const Late = lazy(() => import("../components/Late.tsx"));
    export default function Suspends() {
      const [isShown, setShown] = useState(false);
      return <>
        <Suspense fallback={<p>Waiting</p>}>
          <Button id="show" onClick={() => setShown(true)}>Show</Button>{isShown && <Late />}
        </Suspense>
        <p>inside</p>
      </>;
    }`,
  "components/Late.tsx": "export default () => <p>late</p>;",
  "sections/Suspends.tsx": `import Suspends from "../islands/Suspends.tsx";
    export default () => <><Suspends /><p>outside</p></>;`,
  "sections/Nav.tsx": `export default () => <nav f-client-nav><a href="/Count">Away</a></nav>;`,
  "word.ts": `export const word = "arrived";`,
  "sections/Count.tsx": `import OnDemand from "../islands/OnDemand.tsx";
    export default () => <><Counter id="count" /><OnDemand /></>;`,
  "sections/Swap.tsx": `export default ({ isShown }) => <div id="box">
    <button id="swap" hx-get={useSection({ props: { isShown: true } })} hx-select="#inner" hx-target="#inner" hx-swap="outerHTML">Swap</button>
    <div id="inner">{isShown && <Counter id="count" />}</div>
  </div>;`,
};

const site = writeIslandSite(MODULES, {
  Count: section("Count"),
  Faults: section("Faults"),
  Nav: section("Nav"),
  Fresh: { __resolveType: "site/loaders/fresh.ts" },
  Both: pageBlock("/both", section("Shares"), section("Shares", { name: "two" })),
  Nested: pageBlock("/nested", section("Themed", { sections: [section("Swatch")] })),
  InRust: pageBlock("/in-rust", {
    __resolveType: "vitrine/sections/Columns.tsx",
    sections: [section("Count")],
  }),
});

let browser: Browser;
let server: RunningBuild;
before(async () => {
  const [launched, build] = await Promise.all([launchBrowser(), buildOnce(site)]);
  browser = launched;
  server = await startBuild(build, { env: DEV_ENV });
});
after(() => Promise.all([browser?.close(), server?.stop()]));

const visit = (t: TestContext, path: string): Promise<Page> =>
  openPage(t, browser, server.url + path);

async function counts(page: Pick<Page, "locator">, id: string): Promise<void> {
  await page.locator(`#${id}`).click();
  await expectText(page.locator(`#${id}`), `${id} 1`);
}

/** A page whose scripts may throw, and what they have thrown. */
async function visitFaulty(t: TestContext, path: string): Promise<[Page, string[]]> {
  const page = await browser.newPage({ viewport: { width: 1440, height: 2400 } });
  t.after(() => page.close());
  const errors: string[] = [];
  page.on("pageerror", ({ message }) => errors.push(message));
  await page.goto(server.url + path);
  return [page, errors];
}

describe("identity", () => {
  test("a component that an island's file exports is one, from the first request", async (t) => {
    await expectText((await visit(t, "/Plain")).locator("#plain"), "true");
  });

  test("so are classes and memo", async (t) => {
    const page = await visit(t, "/Kinds");
    await page.click("#class");
    await expectText(page.locator("#class, #memo"), "on|true");
  });

  test("a page with no island loads no module", async () => {
    const html = await getText(`${server.url}/live/previews/site/sections/Text.tsx`);
    assert.doesNotMatch(html, /_vitrine\/js/);
  });

  test("all that a page's islands import is preloaded once, and cached for good", async (t) => {
    const page = await visit(t, "/Count");
    await counts(page, "count");
    const preloads = await page.$$eval("[rel=modulepreload]", (all) => all.map((one) => one.href));
    const loaded = await page.evaluate(() =>
      performance.getEntriesByType("resource").map(({ name }) => name),
    );
    assert.deepEqual(loaded.filter((url) => url.endsWith(".js")).sort(), preloads.sort());
    const { headers } = await fetch(preloads[0]);
    assert.match(headers.get("cache-control") ?? "", /immutable/);
  });

  test("it may stand in a table, a paragraph or an SVG, and keeps the server's ids", async (t) => {
    const page = await visit(t, "/Shapes");
    await page.click("td button");
    await expectText(page.locator("tbody > tr, .block, .id"), "row|row|true|true|true");
    assert.ok(await page.$eval("circle", (circle) => circle instanceof SVGCircleElement));
    const html = await getText(`${server.url}/Shapes`);
    const sent = [...html.matchAll(/<p [^>]*\bid="(.+?)"/g)].map(([, id]) => id);
    assert.equal(new Set(sent).size, 2);
    assert.deepEqual(await page.$$eval(".id", (all) => all.map(({ id }) => id)), sent);
  });
});

test("Suspense works at the top of an island", async (t) => {
  const page = await visit(t, "/Suspends");
  await page.click("#show");
  await expectText(page.locator("button, p"), "Show|late|inside|outside");
});

test("a link under f-client-nav opens its card in the library, as any link does", async (t) => {
  const [page] = await visitFaulty(t, "/live/library");
  await card(page, "Nav").scrollIntoViewIfNeeded();
  const link = preview(card(page, "Nav")).locator("a");
  await eventually(async () => assert.ok(await link.evaluate(() => "vitrinePartials" in document)));
  await link.click();
  await page.locator(".stage").waitFor();
});

describe("props", () => {
  test("cycles, signals and bytes stay shared across sections", async (t) => {
    const page = await visit(t, "/both");
    await page.waitForFunction("globalThis.kept?.one && kept.two");
    const facts = `const { one, two } = kept;
      [one.ring === two.ring, one.ring.self === one.ring, one.own === two.own,
        two.ring.volume.value, two.ring.bytes[0]]`;
    assert.deepEqual(await page.evaluate(facts), [true, true, false, 1, 7]);
  });

  for (const [source, given] of [
    ["a module's object"],
    ["a loader's result", { __resolveType: "Fresh" }],
  ]) {
    test(`${source} stays shared between an edited section and an unchanged one`, async (t) => {
      const edited = (...names: string[]) => {
        const sections = names.map((name) => section("Shares", { name, given }));
        return `/live/previews/Both?props=${encodeURIComponent(JSON.stringify({ sections }))}`;
      };
      await getText(server.url + edited("one", "two"));
      for (const names of [
        ["one", "other"],
        ["other", "two"],
      ]) {
        const page = await visit(t, edited(...names));
        await page.waitForFunction("Object.keys(globalThis.kept ?? {}).length === 2");
        const isShared = "new Set(Object.values(kept).map(({ ring }) => ring)).size === 1";
        assert.ok(await page.evaluate(isShared), names.join());
      }
    });
  }

  test("a section that shares them works without the one that came first", async (t) => {
    const page = await visit(t, "/Count");
    await counts(page, "count");
    await page.evaluate(async () => {
      const other = new DOMParser().parseFromString(
        await (await fetch("/both")).text(),
        "text/html",
      );
      const last = [...other.querySelectorAll("section")].at(-1);
      document.body.insertAdjacentHTML("beforeend", last.outerHTML);
    });
    await page.waitForFunction("globalThis.kept?.two");
    const facts = "[Object.keys(kept), kept.two.ring.self.volume.value]";
    assert.deepEqual(await page.evaluate(facts), [["two"], 1]);
  });

  test("text stays text in props, keys and children, and keys stay keys", async (t) => {
    const page = await visit(t, "/Hostile");
    await page.waitForFunction("globalThis.kept");
    const json = await page.evaluate<string>("JSON.stringify(kept.hostile)");
    const odd = JSON.parse('{"__proto__":{"a":1},"list":["signal",1],"ref":[0]}');
    assert.deepEqual(JSON.parse(json), { texts: HOSTILE, odd, bare: {}, children: HOSTILE[0] });
    await page.click("#drawer-toggle");
    await expectText(page.locator("#drawer"), HOSTILE[2]);
    assert.equal(await page.locator("img").count(), 0);
  });
});

describe("children", () => {
  test("islands among them follow the outer one's context, even in a hidden section", async (t) => {
    const page = await visit(t, "/nested");
    await page.click("#drawer-toggle");
    await expectText(page.locator(".swatch"), "red true|red true");
    await page.click("#paint");
    await expectText(page.locator(".swatch"), "blue true|blue true");
  });

  test("they are the server's own nodes, may show twice, and move with their place", async (t) => {
    const page = await visit(t, "/Flips");
    await page.locator("#flip:enabled").waitFor();
    assert.ok(await page.evaluate("document.activeElement === first"));
    await page.click("#row i");
    await page.click("#flip");
    await expectText(page.locator("#row, #again"), "abcx!y|xy");
  });

  test("a function fails the section", async () => {
    assert.match(await getText(`${server.url}/RenderProp`), /children cannot be a function/);
  });
});

describe("an island that fails", () => {
  test("keeps the server's markup, and all others work, its children included", async (t) => {
    const [page, errors] = await visitFaulty(t, "/Faults");
    for (const id of ["a", "b", "c", "d"]) await counts(page, id);
    await expectText(
      page.locator("#at-once, #on-import, #server-only, #later"),
      "servera 1|serverb 1|a/bc 1|browser",
    );
    await page.click("#later");
    await expectText(page.locator("#later"), "server");
    await page.click("#in-effect");
    await page.click("#d");
    await expectText(page.locator("#in-effect, #d"), "1|d 2");
    assert.deepEqual(errors.sort(), ["at once", "in an effect", "later", "on import"]);
  });

  test("is reported by check, if it cannot be built", async () => {
    const { stdout, status } = await vitrine(["check", site, "--offline", "--json"]);
    const found = JSON.parse(stdout).findings.filter(({ code }) => code === "island_failed");
    assert.deepEqual(
      found.map(({ file, severity }) => [file, severity]),
      [["islands/ServerOnly.tsx", "error"]],
    );
    assert.match(found[0].message, /^islands\/ServerOnly\.tsx:\d+:\d+: cannot import "node:path"/);
    assert.equal(status, 1);
  });

  test("is shown on its card in the library, beside a card whose island works", async (t) => {
    const [page] = await visitFaulty(t, "/live/library");
    await card(page, "Faults").scrollIntoViewIfNeeded();
    await expectText(card(page, "Faults").locator(".cause"), /island_failed islands\/\w+\.tsx: /);
    await card(page, "Count").scrollIntoViewIfNeeded();
    await counts(preview(card(page, "Count")), "count");
    assert.equal(await card(page, "Count").getAttribute("data-state"), "ready");
  });
});

describe("an island is alive", () => {
  test("inside a Rust section", async (t) => counts(await visit(t, "/in-rust"), "count"));

  test("in a reply from the cache", async (t) => {
    await getText(`${server.url}/live/previews/Count`);
    const page = await visit(t, "/robots.txt");
    const response = await page.goto(`${server.url}/live/previews/Count`);
    assert.match(response?.headers()["server-timing"] ?? "", /hit/);
    await counts(page, "count");
  });

  test("in a socket's reply", async (t) => {
    const socket = await openSocket(server.url);
    t.after(() => socket.close());
    socket.send({ key: 1, url: "/live/previews/Count" });
    const { html } = await socket.next();
    const page = await visit(t, "/live/previews/site/sections/Text.tsx");
    await page.setContent(html);
    await counts(page, "count");
  });

  test("in a part of a reply that htmx selects, on a page that had none", async (t) => {
    const page = await visit(t, "/Swap");
    await clickWhenWired(page.locator("#swap"));
    await counts(page, "count");
  });

  test("in an export, with what it imports later", async (t) => {
    const out = tempFolder();
    await vitrine(["export", site, "--offline", "--out", out]);
    const exported = await serveFolder(out);
    t.after(() => exported.stop());
    const page = await openPage(t, browser, `${exported.url}/Count`);
    await counts(page, "count");
    await page.click("#demand");
    await eventually(async () => assert.equal(await page.textContent("#demand"), "arrived"));
  });
});
