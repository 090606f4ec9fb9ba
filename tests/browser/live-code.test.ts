// An open library follows a build that is pushed to `serve --live-code`.

import assert from "node:assert/strict";
import { test } from "node:test";
import { CODE, stampSection, writeStampSite } from "../live-code/support.ts";
import { READ, TOKENS } from "../publishing/support/api.ts";
import { startServer, vitrine } from "../support/command.ts";
import { blockFiles, writeFiles } from "../support/temp-site.ts";
import { HUB_FILES, hub, serveApps } from "../support/url-app.ts";
import { card, expectText, launchBrowser, openPage, preview } from "./support.ts";

const apps = await serveApps();

test("an app by URL, once pushed, shows in a library that was already open, with its form", async (t) => {
  const env = { ...TOKENS, VITRINE_CODE_TOKEN: CODE };
  const site = writeStampSite({ ...HUB_FILES, ...blockFiles({ decohub: hub() }) });
  const server = await startServer("serve", site, { env, args: ["--live-code"] });
  t.after(server.kill);
  const browser = await launchBrowser();
  const page = await openPage(t, browser, `${server.url}/live/library`);
  t.after(() => browser.close());
  let [sockets, loads] = [0, 0];
  page.on("websocket", () => sockets++);
  await page.locator("[name=token]").fill(READ);
  await page.keyboard.press("Enter");
  const title = card(page, "Title");
  await title.scrollIntoViewIfNeeded();
  await expectText(preview(title).locator("p"), "Hello by edition-first");
  page.on("load", () => loads++);

  const quotes = { __resolveType: "decohub/apps/quotes.ts", author: "Ada" };
  writeFiles(site, stampSection("edition-second"));
  writeFiles(site, blockFiles({ decohub: hub(apps.quotes), quotes }));
  // Without --offline, which refuses downloads from loopback too.
  for (const args of [["--code"], []]) {
    const pushed = await vitrine(["push", site, "--url", server.url, ...args], { env });
    assert.equal(pushed.status, 0, pushed.stderr);
  }

  await expectText(preview(title).locator("p"), "Hello by edition-second");
  await card(page, "quotes/sections/Quote.tsx", "modules").getByRole("link").first().click();
  await page.getByLabel("What was said").fill("Live");
  await expectText(preview(page).locator("q"), "Live! by Ada");
  assert.deepEqual({ sockets, loads }, { sockets: 1, loads: 0 });
});
