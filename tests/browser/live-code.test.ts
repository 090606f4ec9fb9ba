// An open library follows a build that is pushed to `serve --live-code`.

import assert from "node:assert/strict";
import { test } from "node:test";
import { CODE, stampSection, writeStampSite } from "../live-code/support.ts";
import { READ, TOKENS } from "../publishing/support/api.ts";
import { startServer, vitrine } from "../support/command.ts";
import { card, expectText, launchBrowser, openPage, preview } from "./support.ts";

const QUOTE = `
  export interface Props { /** @title What was said */ saying: string }
  export default ({ saying }: Props) => <q>{saying}!</q>;`;

test("a pushed section shows in a library that was already open, with its form", async (t) => {
  const env = { ...TOKENS, VITRINE_CODE_TOKEN: CODE };
  const server = await startServer("serve", writeStampSite(), { env, args: ["--live-code"] });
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

  const next = writeStampSite({ ...stampSection("edition-second"), "sections/Quote.tsx": QUOTE });
  const pushed = await vitrine(["push", next, "--code", "--offline", "--url", server.url], { env });
  assert.equal(pushed.status, 0, pushed.stderr);

  await expectText(preview(title).locator("p"), "Hello by edition-second");
  await card(page, "site/sections/Quote.tsx", "modules").getByRole("link").first().click();
  await page.getByLabel("What was said").fill("Live");
  await expectText(preview(page).locator("q"), "Live!");
  assert.deepEqual({ sockets, loads }, { sockets: 1, loads: 0 });
});
