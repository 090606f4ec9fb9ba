import assert from "node:assert/strict";
import { after, type TestContext, test } from "node:test";
import type { Locator, Page } from "playwright-core";
import { changesWithin } from "../../worker/library/history/diff.ts";
import { held, put, READ, ref, serve, WRITE } from "../publishing/support/api.ts";
import { getText } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { buildOnce } from "../support/prebuilt.ts";
import { page as pageBlock, SITE_BLOCK, text, writeSite } from "../support/temp-site.ts";
import { expectText, launchBrowser, openPage, preview } from "./support.ts";

const FIRST = {
  site: SITE_BLOCK,
  Home: pageBlock("/", ref("Title"), text("body")),
  Title: text("A first title"),
  Gone: text("gone"),
};
const ODD_ID = "<i>a/b %20</i>";

const original = await buildOnce(writeSite({}, FIRST));
const later = await buildOnce(writeSite({}, { ...FIRST, Deployed: text("deployed") }));
const browser = await launchBrowser();
after(() => browser.close());

const button = (page: Page, name: string): Locator =>
  page.getByRole("button", { name, exact: true });
const shows = (page: Page, heading: string): Promise<void> =>
  expectText(page.locator(".revision .heading h2"), heading);

async function open(t: TestContext, url: string, path = "", token = WRITE): Promise<Page> {
  const page = await openPage(t, browser, `${url}/live/library${path}`);
  await page.locator("[name=token]").fill(token);
  await page.keyboard.press("Enter");
  await page.locator(".tree a").first().waitFor();
  return page;
}

test("an item that is put into a list, or taken out, is one change", () => {
  const [a, b, c] = [text("a"), text("b"), text("c")];
  assert.deepEqual(changesWithin({ list: [a, b, c] }, { list: [ref("New"), a, text("B")] }), [
    { path: "list.0", left: undefined, right: ref("New") },
    { path: "list.2.text", left: "b", right: "B" },
    { path: "list.2", left: c, right: undefined },
  ]);
});

test("the history lists revisions and their changes, follows publishes, and takes keys", async (t) => {
  const { url } = await serve(t, original);
  await put(url, { blocks: { Title: text("A <b>second</b> title"), [ODD_ID]: text("x") } });
  const page = await open(t, url, "", READ);
  await page.keyboard.press("h");
  await shows(page, "Revision 2 · Publish");
  await expectText(page.locator(".change summary"), `changedTitle|added${ODD_ID}`);
  await expectText(page.locator(".change mark"), "first|<b>second</b>");
  await page.getByRole("link", { name: "Sign in to roll back" }).waitFor();

  await put(url, { blocks: { Gone: null } });
  await expectText(page.locator(".revisions .summary"), `Gone|Title, ${ODD_ID}|4 blocks`);
  await expectText(page.locator(".change tbody tr").last(), 'text"gone"absent');
  const steps = { ArrowDown: 2, "]": 1, "[": 2, End: 1, Home: 3 };
  for (const [key, sequence] of Object.entries(steps)) {
    await page.keyboard.press(key);
    await expectText(page.locator(".revisions a:focus .count"), String(sequence));
  }
  await page.keyboard.press("[");
  await shows(page, "Revision 3 · Publish");
  await page.keyboard.press("Escape");
  await page.locator(".gallery").waitFor();
  await page.goto(`${url}/live/library/history/99`);
  await page.getByText("There is no such revision").waitFor();
});

test("a preview shows a page as it was, and not the tab's own draft", async (t) => {
  const { url } = await serve(t, original);
  await put(url, { blocks: { Title: text("second"), [ODD_ID]: text("odd") } });
  await put(url, { blocks: { Title: text("third"), [ODD_ID]: null, Home: null } });
  const page = await open(t, url, "/blocks/Title");
  await page.getByLabel("Text", { exact: true }).fill("my draft");
  await expectText(preview(page).locator("p"), "my draft");
  await page.getByRole("link", { name: "History" }).click();
  await shows(page, "Revision 3 · Publish");
  // The links move as each change's values come.
  await page.getByText("Loading…").first().waitFor({ state: "detached" });
  await page.getByRole("link", { name: "Preview as of revision 2" }).last().click();
  await expectText(preview(page).locator("p"), "second|body");
  await page.keyboard.press("]");
  await expectText(preview(page).locator("p"), "A first title|body");
  await page.keyboard.press("[");
  await shows(page, "Revision 2 · Publish");
  await page.getByLabel("Previewed block").selectOption(ODD_ID);
  await page.reload();
  await expectText(preview(page).locator("p"), "odd");
  await page.keyboard.press("]");
  await page.getByText(`Revision 1 has no “${ODD_ID}”`).waitFor();
  await page.locator(".tree a", { hasText: "Title" }).first().click();
  await expectText(preview(page).locator("p"), "my draft");
});

test("a rollback asks first, and again if someone publishes meanwhile", async (t) => {
  const { url } = await serve(t, original);
  const edited = await put(url, { blocks: { Title: text("second"), Gone: null } });
  const page = await open(t, url, "/history/1");
  const listed = page.locator("dialog li");
  await button(page, "Roll back to this…").click();
  await expectText(listed, "added Gone|changed Title");
  await page.keyboard.press("Enter");
  await listed.first().waitFor({ state: "detached" });
  assert.equal((await held(url)).revision, edited);

  await button(page, "Roll back to this…").click();
  await listed.first().waitFor();
  const theirs = await put(url, { blocks: { Theirs: text("new") } });
  await button(page, "Roll back").click();
  await expectText(listed, "added Gone|changed Title|deleted Theirs");
  await page.getByText("Someone published meanwhile").waitFor();
  assert.equal((await held(url)).revision, theirs);
  await button(page, "Roll back").click();
  await shows(page, "Revision 4 · Rollback");
  assert.deepEqual((await held(url)).blocks, FIRST);
});

test("Restore brings back just the publishes that a deploy replaced", async (t) => {
  const before = await serve(t, original);
  const exact = '{"2":1.0,"1":12345678901234567890}';
  const title = JSON.stringify(text("edited"));
  await put(before.url, `{"blocks":{"Title":${title},"Data":${exact},"Gone":null}}`);
  await before.kill();
  const { url } = await serve(t, later, { stateDir: before.stateDir });
  const page = await open(t, url, "/history");
  const source = page.locator(".revisions a", { hasText: "replaced 3" }).locator("strong");
  assert.ok(await source.evaluate((name) => name.scrollWidth <= name.clientWidth));
  await put(url, { blocks: { After: text("after") } });
  await shows(page, "Revision 4 · Publish");
  // The list may be ahead of the catalog, whose revision Restore builds on.
  await page.locator(".tree a", { hasText: "After" }).waitFor();

  await page.getByRole("link", { name: "History 3 replaced" }).click();
  await shows(page, "Revision 3 · Deploy");
  await expectText(page.locator(".replaced-note"), /replaced 3 published blocksData, Gone, Title/);
  await button(page, "Restore…").click();
  await expectText(page.locator("dialog li"), "added Data|changed Title|deleted Gone");
  await button(page, "Restore").click();
  await shows(page, "Revision 5 · Publish");
  const { Data, ...rest } = (await held(url)).blocks;
  const { Gone, ...kept } = FIRST;
  const [Title, Deployed, After] = ["edited", "deployed", "after"].map(text);
  assert.deepEqual(rest, { ...kept, Title, Deployed, After });
  assert.equal(await getText(`${url}/.decofile/blocks/Data`, READ), exact);
  await eventually(async () => assert.equal(await page.locator(".history-link .badge").count(), 0));
});
