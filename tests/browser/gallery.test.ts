import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import type { Browser } from "playwright-core";
import { publish } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { buildOnce, type RunningBuild, startBuild } from "../support/prebuilt.ts";
import {
  allChecked,
  card,
  clickWhenWired,
  DEV_ENV,
  expectText,
  launchBrowser,
  openPage,
  preview,
  SHOP,
  TOKEN,
} from "./support.ts";
import { followTraffic } from "./traffic.ts";

let browser: Browser;
let build: string;
let server: RunningBuild;
before(async () => {
  [browser, build] = await Promise.all([launchBrowser(), buildOnce(SHOP)]);
  server = await startBuild(build, { env: DEV_ENV });
});
after(() => Promise.all([browser?.close(), server?.stop()]));

const openLibrary = (t, rest = "", options = {}) =>
  openPage(t, browser, `${server.url}/live/library${rest}`, options);
const hero = (title) => ({ __resolveType: "vitrine/sections/Hero.tsx", title });
const names = (page) => page.locator(".card-link");

test("the broken card stands among good ones, and a filter lists it alone", async (t) => {
  const page = await openLibrary(t);
  await expectText(preview(card(page, "Home Page")).locator("h1"), "Made slowly, used every day");
  // The site's own CSS, and the path of a product that another card links to.
  const header = preview(card(page, "Product Page")).locator("header");
  await expectText(preview(card(page, "Product Page")).locator("h1"), /mug|teapot/);
  assert.equal(await header.evaluate((element) => getComputedStyle(element).display), "flex");

  await allChecked(page);
  assert.equal(await page.locator(".card[data-state=broken]").count(), 1);
  assert.ok((await page.locator(".card[data-state=ready]").count()) > 30);
  await page.getByRole("link", { name: "Broken 1" }).click();
  await expectText(names(page), "Broken Shelf");
  await expectText(page.locator(".card .cause"), /dangling.*Summer Collection/);
  await expectText(page.locator(".card .place"), "In Broken Shelf at products");
});

test("a module with no saved instance gets sample props", async (t) => {
  const page = await openLibrary(t, "?q=panel");
  const panel = card(page, "site/sections/Panel.tsx", "modules");
  await expectText(panel.locator(".badge"), "Sample props");
  await preview(panel).locator(".panel section").first().waitFor();
});

test("htmx counters work inside cards", async (t) => {
  const page = await openLibrary(t, "?show=sections&q=counter");
  const frame = preview(card(page, "Counters"));
  for (const count of [1, 2]) {
    await clickWhenWired(frame.getByRole("button", { name: "One more" }));
    await expectText(frame.locator("output"), `${count}|${count - 1}`);
    await clickWhenWired(frame.getByRole("button", { name: "Increase" }));
    await expectText(frame.locator("output"), `${count}|${count}`);
  }
  assert.equal(new URL(page.url()).pathname, "/live/library");
});

test("a click on a card's preview opens it, and Escape leads back", async (t) => {
  const page = await openLibrary(t, "?show=pages");
  await preview(card(page, "Home Page")).locator("h1").click();
  await expectText(page.locator("main h1"), "Home");
  await preview(page).locator("h1").click();
  // Once out of the frame, and once out of the view.
  await page.keyboard.press("Escape");
  await page.keyboard.press("Escape");
  await expectText(page.locator(".card-link:focus"), "Home");
});

test("a publish from outside updates the affected cards and no others", async (t) => {
  const page = await openPage(t, browser, "about:blank");
  const traffic = followTraffic(page);
  const pushed = [];
  const urls = new Map();
  page.on("websocket", (socket) => {
    socket.on("framesent", ({ payload }) => {
      for (const { key, url } of [JSON.parse(payload)].flat()) if (url) urls.set(key, url);
    });
    socket.on("framereceived", ({ payload }) => {
      const reply = JSON.parse(payload);
      if (reply.pushed)
        pushed.push(decodeURIComponent(/previews\/([^?]*)/.exec(urls.get(reply.key))[1]));
    });
  });
  await page.goto(`${server.url}/live/library?q=shel`);
  await allChecked(page);
  await expectText(preview(card(page, "Shelf")).locator("li h3"), /^([^|]+\|){3}[^|]+$/);
  const untouched = await card(page, "Broken Shelf").locator("iframe.shown").elementHandle();
  // A card that is asked for again meanwhile would get the publish in its reply, with no push.
  await traffic.allAnswered();

  await publish(server.url, TOKEN, {
    Bestsellers: { __resolveType: "site/loaders/products.ts", count: 1 },
  });
  await expectText(preview(card(page, "Shelf")).locator("li h3"), "Morning mug");
  await eventually(() =>
    assert.deepEqual(new Set(pushed), new Set(["Shelf", "Home Page", "Product Page"])),
  );
  assert.ok(await untouched.evaluate((frame) => frame.isConnected));
});

test("blocks come and go, and their names stay text", async (t) => {
  const page = await openLibrary(t, "?q=arrival");
  await page.getByText("Nothing matches “arrival”").waitFor();
  const id = 'Arrival <img src=x onerror="throw 1"> 100%/é?#';
  await publish(server.url, TOKEN, {
    [id]: hero("<b>Bold</b>"),
    "Arrival alias": { __resolveType: "<i>Gone</i>" },
  });
  await expectText(preview(card(page, id)).locator("h1"), "<b>Bold</b>");
  await expectText(card(page, "Arrival alias").locator(".cause"), /<i>Gone<\/i>/);
  await card(page, id).getByRole("link").click();
  await page.reload();
  await expectText(page.locator("main h1"), id);
  await expectText(preview(page).locator("h1"), "<b>Bold</b>");

  await publish(server.url, TOKEN, { [id]: null, "Arrival alias": null });
  await page.getByText("There is no such block").waitFor();
});

test("a page goes by its name, and its id can still be seen and searched", async (t) => {
  const id = "pages-draft-7f3a91";
  await publish(server.url, TOKEN, {
    [id]: { __resolveType: "website/pages/Page.tsx", name: "Promoção <b>", path: "/sale" },
  });
  t.after(() => publish(server.url, TOKEN, { [id]: null }));
  const page = await openLibrary(t, "?q=promocao");
  await expectText(names(page), "Promoção <b>");
  await expectText(page.locator(".caption p"), `/sale · ${id}`);
  await page.getByRole("searchbox").fill("7f3a91");
  await expectText(page.locator(".tree a"), "Promoção <b>");
  await page.keyboard.press("Enter");
  await expectText(page.locator(".heading > *"), `Promoção <b>|/sale · ${id}`);
  await eventually(async () => assert.match(await page.title(), /^Promoção <b> · /));
});

test("the keyboard finds, opens and leaves a block", async (t) => {
  const page = await openLibrary(t);
  await names(page).first().waitFor();
  await page.keyboard.press("/");
  await page.keyboard.type("count");
  await page.getByRole("link", { name: /^All \d$/ }).waitFor();
  for (const key of ["ArrowDown", "ArrowRight", "Enter"]) await page.keyboard.press(key);
  await expectText(page.locator("main h1"), "Counter");
  await page.keyboard.press("]");
  await expectText(page.locator("main h1"), "Counters");
  await page.keyboard.press("1");
  await page.getByRole("button", { name: "Phone", pressed: true }).waitFor();
  await page.keyboard.press("Escape");
  await expectText(page.locator(".card-link:focus"), "Counters");
  await page.goBack();
  await expectText(page.locator("main h1"), "Counters");
});

test("it follows the system's theme until one is chosen, and fits a phone", async (t) => {
  const page = await openLibrary(t, "", {
    colorScheme: "dark",
    viewport: { width: 360, height: 740 },
  });
  await page.getByRole("button", { name: "Use the light theme" }).click();
  await page.reload();
  await page.locator("html[data-theme=light]").waitFor();
  const overflow = () => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
  await card(page, "Home Page").waitFor();
  assert.equal(await overflow(), 0);
  await card(page, "Product Page").getByRole("link").click();
  await page.getByRole("button", { name: "JSON" }).click();
  await page.getByRole("textbox", { name: "JSON" }).waitFor();
  assert.equal(await overflow(), 0);
});

test("the page recovers from a restart, with its draft and its watches", async (t) => {
  const page = await openLibrary(t, "/blocks/Hero");
  await page.getByLabel("Title").fill("Drafted");
  await expectText(preview(page).locator("h1"), "Drafted");
  await page.getByRole("link", { name: "Back to the gallery" }).click();
  await page.getByRole("searchbox").fill("home");
  const home = preview(card(page, "Home Page"));
  await expectText(home.locator("h1"), "Drafted");

  await server.kill();
  await expectText(page.locator(".connection"), "Disconnected");
  await page.getByRole("button", { name: "Retry now" }).waitFor();
  const port = Number(new URL(server.url).port);
  server = await startBuild(build, { env: DEV_ENV, port, stateDir: server.stateDir });
  await expectText(page.locator(".connection"), "Live");
  await publish(server.url, TOKEN, {
    Header: { __resolveType: "site/sections/Header.tsx", name: "Back" },
  });
  await expectText(home.locator(".brand"), "Back");
  await expectText(home.locator("h1"), "Drafted");
  await expectText(page.locator(".banners"), "");
});

test("with 300 more blocks, few frames live, and the last card is known to be broken", async (t) => {
  const blocks = Object.fromEntries(
    Array.from({ length: 300 }, (_, n) => [`Tile ${n}`, hero(`Number ${n}`)]),
  );
  blocks["Tile 299"] = hero({ __resolveType: "Nowhere" });
  await publish(server.url, TOKEN, blocks);
  const page = await openPage(t, browser, "about:blank");
  let sockets = 0;
  page.on("websocket", () => sockets++);
  await page.goto(`${server.url}/live/library?show=sections`);
  await allChecked(page);
  await page.getByRole("link", { name: "Broken 2" }).waitFor();
  const hasFewFrames = () => eventually(() => assert.ok(page.frames().length <= 20));
  assert.ok((await page.locator(".card").count()) > 300);
  assert.equal(await card(page, "Tile 299").locator("iframe").count(), 0);
  await hasFewFrames();

  await card(page, "Tile 298").scrollIntoViewIfNeeded();
  await expectText(preview(card(page, "Tile 298")).locator("h1"), "Number 298");
  await card(page, "Announcement").locator("iframe").waitFor({ state: "detached" });
  await hasFewFrames();
  await page.getByRole("searchbox").fill("tile 150");
  await expectText(names(page), "Tile 150");
  await expectText(preview(card(page, "Tile 150")).locator("h1"), "Number 150");
  assert.equal(sockets, 1);
});
