// Sample data and pictures in the library.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import type { Browser, Locator } from "playwright-core";
import { eventually } from "../support/eventually.ts";
import { buildOnce, type RunningBuild, startBuild } from "../support/prebuilt.ts";
import { writeSite } from "../support/temp-site.ts";
import { card, DEV_ENV, expectText, launchBrowser, openPage, preview } from "./support.ts";

const FILES = {
  "loaders/stock.ts": `
    export default function stock(): { state: "in stock" } {
      throw new Error("The <b>depot</b> is closed");
    }`,
  "sections/Stock.tsx": `
    export default ({ stock }: { stock: { state: string } }) => <h1>{stock.state}</h1>;`,
  "sections/Title.tsx": `
    export default function Title({ title }: { title: string }) {
      return <h1>{title}</h1>;
    }`,
  "static/square.svg": '<svg xmlns="http://www.w3.org/2000/svg" width="50" height="50"/>',
  "sections/Pictures.tsx": `
    const optimised = (src, width, height) =>
      "http://localhost:1/image?" + new URLSearchParams({ fit: "cover", width, height, src });
    export default () => (
      <div>
        <style>{"img { display: block; height: auto } .wide { width: 600px }"}</style>
        <img id="sized" src="/gone.png" width={200} height={120} />
        <img id="listed" class="wide" src="/gone.png?2"
          srcset={optimised("https://cdn.example/a,b.png", 300, 100) + " 300w"} />
        <picture>
          <source media="(max-width: 500px)" srcset="/narrow.png" width={100} height={300} />
          <source media="(min-width: 501px)" srcset="/broad.png" width={400} height={100} />
          <img id="sourced" class="wide" src="/gone.png?3" />
        </picture>
        <img id="named" src="/files/shoe_240x60.jpg" />
        <img id="local" class="wide" src="/gone.png?4" srcset={optimised("/square.svg", 300, 200) + " 300w"} />
        <img id="lost" src={optimised("/gone.svg", 90, 30)} />
        <img id="own" src="/gone.png?5" onerror="this.src = '/square.svg'" />
        <img id="pixels" src="/gone.png?6" width="120px" height="40px" />
        <img id="malformed" src="http://[" width={20} height={30} />
        <img id="corrupt" src="data:image/png;base64,AAAA" width={30} height={20} />
        <img id="whole" src="/square.svg" />
      </div>
    );`,
};

let browser: Browser;
let build: string;
let server: RunningBuild;
before(async () => {
  const site = writeSite(FILES, {
    Pictures: { __resolveType: "site/sections/Pictures.tsx" },
    Stock: {
      __resolveType: "site/sections/Stock.tsx",
      stock: { __resolveType: "site/loaders/stock.ts" },
    },
  });
  [browser, build] = await Promise.all([launchBrowser(), buildOnce(site)]);
  server = await startBuild(build, { env: DEV_ENV });
});
after(() => Promise.all([browser?.close(), server?.stop()]));

const openLibrary = (t, rest) => openPage(t, browser, `${server.url}/live/library${rest}`);

test("offline, samples are on and marked, with the real failure a click away", async (t) => {
  const page = await openLibrary(t, "?show=sections");
  const stock = card(page, "Stock");
  await expectText(preview(stock).locator("h1"), "in stock");
  assert.equal(await stock.getAttribute("data-state"), "ready");
  await expectText(page.locator(".card .badge"), "Sample data");
  await stock.getByRole("button", { name: "Sample data" }).click();
  await expectText(stock.locator(".cause"), /loader_failed.*The <b>depot<\/b> is closed/);
  await expectText(stock.locator(".place"), "In Stock at stock");

  await stock.locator(".card-link").click();
  await expectText(preview(page).locator("h1"), "in stock");
  await page.getByText("Sample data stands in for a loader").click();
  await page.locator(".samples-note").getByText("depot</b> is closed").waitFor();
});

test("the switch shows the failure itself, and is remembered", async (t) => {
  const page = await openLibrary(t, "/blocks/Stock");
  await page.getByRole("switch", { name: "Samples", checked: true }).click();
  await expectText(page.locator(".failures .cause"), /depot/);
  assert.equal(await page.locator(".samples-note").count(), 0);
  await page.goto(`${server.url}/live/library?q=stock`);
  await card(page, "Stock").and(page.locator("[data-state=broken]")).waitFor();
  await page.getByRole("switch", { name: "Samples", checked: false }).click();
  await expectText(preview(card(page, "Stock")).locator("h1"), "in stock");
});

test("the switch keeps what was typed in a module's form", async (t) => {
  const page = await openLibrary(t, `/modules/${encodeURIComponent("site/sections/Title.tsx")}`);
  const field = page.getByRole("textbox", { name: "Title" });
  await field.fill("Mine");
  await expectText(preview(page).locator("h1"), "Mine");
  const first = await page.locator("iframe.shown").elementHandle();
  await page.getByRole("switch", { name: "Samples" }).click();
  await eventually(async () => assert.ok(await first.evaluate((frame) => !frame.isConnected)));
  assert.equal(await field.inputValue(), "Mine");
  await expectText(preview(page).locator("h1"), "Mine");
});

test("on a server that is not offline, samples are off at first", async (t) => {
  const online = await startBuild(build, { env: { ...DEV_ENV, VITRINE_OFFLINE: "false" } });
  const page = await openPage(t, browser, `${online.url}/live/library/blocks/Stock`);
  t.after(() => online.stop());
  await expectText(page.locator(".failures .cause"), /depot/);
  assert.equal(await page.getByRole("switch", { name: "Samples" }).isChecked(), false);
});

/** What a loaded picture shows, and at which size. */
function expectPicture(image: Locator, expected: string): Promise<void> {
  return eventually(async () => {
    const seen = await image.evaluate((it: HTMLImageElement) => {
      const source = it.currentSrc.startsWith("data:") ? "placeholder" : it.currentSrc;
      const name = source.replace(location.origin, "");
      return it.naturalWidth > 0 && `${name} ${it.offsetWidth}x${it.offsetHeight}`;
    });
    assert.equal(seen, expected);
  });
}

test("a picture that cannot load gets a placeholder of its size, whenever it comes", async (t) => {
  const frame = preview(await openLibrary(t, "/blocks/Pictures"));
  for (const [id, expected] of Object.entries({
    sized: "placeholder 200x120",
    listed: "placeholder 600x200",
    sourced: "placeholder 600x150",
    named: "placeholder 240x60",
    lost: "placeholder 90x30",
    pixels: "placeholder 120x40",
    malformed: "placeholder 20x30",
    corrupt: "placeholder 30x20",
    own: "/square.svg 50x50",
    whole: "/square.svg 50x50",
  })) {
    await expectPicture(frame.locator(`#${id}`), expected);
  }
  await frame.locator("body").evaluate((body) => {
    body.insertAdjacentHTML("beforeend", '<img id="late" src="/late.png" width="64" height="16">');
    body.querySelector("#whole").src = "/other.png?w=80&h=20";
  });
  await expectPicture(frame.locator("#late"), "placeholder 64x16");
  await expectPicture(frame.locator("#whole"), "placeholder 80x20");
});

test("an optimised picture of this origin is shown itself, cut as it was asked for", async (t) => {
  const frame = preview(await openLibrary(t, "/blocks/Pictures"));
  await expectPicture(frame.locator("#local"), "/square.svg 600x400");
});
