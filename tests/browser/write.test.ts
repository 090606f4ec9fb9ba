import assert from "node:assert/strict";
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { startServer } from "../support/command.ts";
import { eventually } from "../support/eventually.ts";
import { watchFiles } from "../support/files.ts";
import { page as pageBlock, text, writeSite } from "../support/temp-site.ts";
import { expectText, launchBrowser, openPage, preview } from "./support.ts";

const FILE = ".deco/blocks/Top bar.json";
const saved = (value: string): string =>
  `{\r\n    "__resolveType": "site/sections/Text.tsx",\r\n    "text": "${value}"\r\n}\r\n`;

test("under dev --write, Publish and a rollback change one file, with no token", async (t) => {
  const site = writeSite(
    { [FILE]: saved("first"), "linked.txt": saved("linked") },
    { Home: pageBlock("/", { __resolveType: "Top bar" }), "Top%20bar": text("twin") },
  );
  symlinkSync(join(site, "linked.txt"), join(site, ".deco/blocks/Linked.json"));
  const starting = startServer("dev", site, { args: ["--write"] });
  const [browser, server] = await Promise.all([launchBrowser(), starting]);
  const page = await openPage(t, browser, `${server.url}/live/library/blocks/Top%20bar`);
  t.after(() => Promise.all([browser.close(), server.kill()]));
  const changed = watchFiles(site);
  const holds = (value: string): Promise<void> =>
    eventually(() => {
      assert.equal(readFileSync(join(site, FILE), "utf8"), saved(value));
      assert.deepEqual(changed(), [FILE]);
    });

  await page.getByLabel("Text", { exact: true }).fill("Olá <b>");
  await expectText(preview(page).locator("p"), "Olá <b>");
  assert.deepEqual(changed(), []);
  await page.getByRole("button", { name: "Publish" }).click();
  await holds("Olá <b>");
  await expectText(page.locator(".actions [role=status]"), "Saved");
  await expectText(page.locator(".actions [role=alert]"), /percent-encoding: Top%20bar$/);

  await page.getByRole("link", { name: "History" }).click();
  await page.locator(".revisions a", { hasText: "Deploy" }).click();
  await page.getByRole("button", { name: "Roll back to this" }).click();
  await page.getByText("The site's files change with it.").waitFor();
  await page.getByRole("button", { name: "Roll back", exact: true }).click();
  await holds("first");
  await expectText(page.locator(".revisions strong"), "Rollback|Publish|Deploy");
  await page.locator("dialog").waitFor({ state: "detached" });

  await t.test("a publish that is held back says so, until one is saved", async () => {
    const publish = async (value: string): Promise<void> => {
      await page.getByLabel("Text", { exact: true }).fill(value);
      await page.getByRole("button", { name: "Publish" }).click();
    };
    await page.goto(`${server.url}/live/library/blocks/Linked`);
    await publish("changed");
    await expectText(page.locator(".actions [role=status]"), "Not saved");
    await expectText(page.locator(".unsaved"), /^"Linked" is published, but not saved: .* a link/);
    await publish("linked");
    await expectText(page.locator(".actions [role=status]"), "Saved");
    await expectText(page.locator(".unsaved"), "");
  });
});
