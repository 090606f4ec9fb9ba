import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import type { Browser } from "playwright-core";
import { getText, publish } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { buildOnce, type RunningBuild, startBuild } from "../support/prebuilt.ts";
import {
  clickWhenWired,
  expectText,
  launchBrowser,
  openPage,
  preview,
  SHOP,
  TOKEN,
} from "./support.ts";

const READ_TOKEN = "read-token";

let browser: Browser;
let server: RunningBuild;
before(async () => {
  const [launched, build] = await Promise.all([launchBrowser(), buildOnce(SHOP)]);
  browser = launched;
  server = await startBuild(build, {
    env: { VITRINE_TOKEN: READ_TOKEN, DECO_RELEASE_RELOAD_TOKEN: TOKEN },
  });
});
after(() => Promise.all([browser?.close(), server?.stop()]));

const hero = (title) => ({ __resolveType: "vitrine/sections/Hero.tsx", title });
const button = (page, name) => page.getByRole("button", { name, exact: true });
const jsonEditor = (page) => page.getByRole("textbox", { name: "JSON" });
const editedJson = async (page) => JSON.parse(await jsonEditor(page).inputValue());
const saved = async (id) =>
  JSON.parse(await getText(`${server.url}/.decofile/blocks/${id}`, TOKEN));

async function signIn(page, token) {
  await page.locator("[name=token]").fill(token);
  await page.keyboard.press("Enter");
  await page.locator("main h1 + p").waitFor();
}

async function openDetail(t, id, { type = "blocks", token = TOKEN } = {}) {
  const page = await openPage(
    t,
    browser,
    `${server.url}/live/library/${type}/${encodeURIComponent(id)}`,
  );
  await signIn(page, token);
  return page;
}

/** Publishes a block of the test's own, and starts to edit it. */
async function startEditing(t, id, options = {}) {
  await publish(server.url, TOKEN, { [id]: hero("First") });
  const page = await openDetail(t, id, options);
  await page.getByLabel("Title").fill("Mine");
  await expectText(preview(page).locator("h1"), "Mine");
  return page;
}

test("typing in the form or the JSON changes the preview, and publishes nothing", async (t) => {
  const page = await openDetail(t, "Hero");
  await page.getByLabel("Title").clear();
  await page.keyboard.type("Typed <b>key</b> by key", { delay: 30 });
  await expectText(preview(page).locator("h1"), "Typed <b>key</b> by key");
  assert.equal((await editedJson(page)).title, "Typed <b>key</b> by key");
  await expectText(page.locator(".time"), /^\d+ ms$/);

  await jsonEditor(page).fill(JSON.stringify(hero("From JSON")));
  await expectText(preview(page).locator("h1"), "From JSON");
  await jsonEditor(page).fill('{"title":');
  await page.getByText("Not applied.").waitFor();
  assert.equal(await page.getByLabel("Title").inputValue(), "From JSON");
  assert.equal((await saved("Hero")).title, "Made slowly, used every day");

  await button(page, "Discard").click();
  await expectText(preview(page).locator("h1"), "Made slowly, used every day");
  assert.deepEqual(await editedJson(page), await saved("Hero"));
});

test("the form adds, moves and removes a list's items", async (t) => {
  const page = await openDetail(t, "Header");
  const links = preview(page).locator("nav a");
  await button(page, "Add to Links").click();
  await page.getByLabel("Label").fill("Gifts");
  await expectText(links, "Shop|Workshop|Questions|Gifts");
  await button(page, "Move Links 4 up").click();
  await button(page, "Remove Links 1").click();
  await expectText(links, "Workshop|Gifts|Questions");
  assert.equal(await page.getByLabel("Label").inputValue(), "Gifts");
});

test("a broken block is mended by choosing a loader for its prop", async (t) => {
  const page = await openDetail(t, "Broken Shelf");
  await expectText(page.locator(".failures .place"), "In Broken Shelf at products");
  await expectText(page.getByRole("region", { name: "Uses" }), /Summer Collection missing/);
  await page.getByLabel("Source of Products").selectOption("block:site/loaders/products.ts");
  await button(page, "products").click();
  await page.getByLabel("Category").selectOption("home");
  await page.getByLabel("How many").fill("1");
  await expectText(preview(page).locator("li h3"), "Stem vase");
  assert.equal(await page.locator(".failures").count(), 0);
});

test("a module is tried out with props, and its links carry them", async (t) => {
  const page = await openDetail(t, "site/sections/Quantity.tsx", { type: "modules" });
  await page.getByLabel("Count").fill("7");
  await expectText(preview(page).locator("output"), "7");
  await clickWhenWired(preview(page).getByRole("button", { name: "One more" }));
  await expectText(preview(page).locator("output"), "8");
  await button(page, "Reset").click();
  await expectText(preview(page).locator("output"), "0");
  await page.getByRole("region", { name: "Used by" }).getByRole("link").click();
  await expectText(page.getByRole("region", { name: "Used by" }).getByRole("link"), "Counters");
});

test("widths and variants, of a flag and of a page that uses it", async (t) => {
  const page = await openDetail(t, "Announcement");
  const bar = preview(page).locator(".v-timer span");
  const hasWidth = (width) =>
    eventually(async () => assert.equal(await bar.evaluate(() => innerWidth), width));
  await expectText(bar, /^Fresh/);
  await hasWidth(1366);
  await button(page, "Tablet").click();
  await hasWidth(820);
  await button(page, "Phone").click();
  await expectText(bar, /^Free shipping/);
  await hasWidth(390);
  await button(page, "always").click();
  await expectText(bar, /^Fresh/);

  await button(page, "Desktop").click();
  await page
    .getByRole("region", { name: "Used by" })
    .getByRole("link", { name: "Product", exact: true })
    .click();
  await page.getByLabel("Previewed path").fill("/products/jug");
  await expectText(preview(page).locator("h1"), "Water jug");
  await expectText(bar, /^Fresh/);
  await button(page, "mobile").click();
  await expectText(bar, /^Free shipping/);
});

test("Publish goes through when only another block has changed", async (t) => {
  const page = await startEditing(t, "Plain");
  await publish(server.url, TOKEN, { Unrelated: hero("Theirs") });
  await button(page, "Publish").click();
  await expectText(page.locator(".actions [role=status]"), "Published");
  assert.deepEqual(
    [await saved("Plain"), await saved("Unrelated")],
    [hero("Mine"), hero("Theirs")],
  );

  await publish(server.url, TOKEN, { Plain: hero("Later") });
  await expectText(preview(page).locator("h1"), "Later");
  await eventually(async () => assert.equal(await page.getByLabel("Title").inputValue(), "Later"));
});

test("a conflict shows both versions, and either can win", async (t) => {
  const page = await startEditing(t, "Contested");
  await publish(server.url, TOKEN, { Contested: hero("Theirs") });
  await button(page, "Publish").click();
  await expectText(page.locator("dialog tbody tr > *"), 'title|"Theirs"|"Mine"');
  await button(page, "Keep editing").click();
  await page.locator("dialog").waitFor({ state: "detached" });
  assert.deepEqual(await saved("Contested"), hero("Theirs"));
  await button(page, "Publish").click();
  await button(page, "Publish mine").click();
  await expectText(page.locator(".actions [role=status]"), "Published");
  assert.deepEqual(await saved("Contested"), hero("Mine"));

  await page.getByLabel("Title").fill("Mine again");
  await publish(server.url, TOKEN, { Contested: hero("Theirs again") });
  await button(page, "Publish").click();
  await button(page, "Discard mine").click();
  await expectText(preview(page).locator("h1"), "Theirs again");
  assert.deepEqual(await editedJson(page), hero("Theirs again"));
});

test("a block that is deleted under its draft can be published again", async (t) => {
  const page = await startEditing(t, "Doomed");
  await publish(server.url, TOKEN, { Doomed: null });
  await page.getByText("Deleted elsewhere").waitFor();
  await button(page, "Publish").click();
  await page.getByText("was deleted while you edited it").waitFor();
  await button(page, "Publish mine").click();
  await expectText(page.locator(".actions [role=status]"), "Published");
  assert.deepEqual(await saved("Doomed"), hero("Mine"));
});

test("a reader signs in to publish, and comes back to the edit", async (t) => {
  const page = await startEditing(t, "Guarded", { token: READ_TOKEN });
  await page.getByRole("link", { name: "Sign in to publish" }).click();
  await signIn(page, TOKEN);
  await expectText(preview(page).locator("h1"), "Mine");
  await button(page, "Publish").click();
  await eventually(async () => assert.deepEqual(await saved("Guarded"), hero("Mine")));
});
