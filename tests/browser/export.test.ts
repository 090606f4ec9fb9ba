import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import type { Browser } from "playwright-core";
import { vitrine } from "../support/command.ts";
import { eventually } from "../support/eventually.ts";
import { buildOnce, type RunningBuild, startBuild } from "../support/prebuilt.ts";
import { tempFolder } from "../support/temp-site.ts";
import { type FileServer, serveFolder } from "./file-server.ts";
import { expectText, launchBrowser, openPage, SHOP } from "./support.ts";

/** Tall enough that lazy sections and images load with no scrolling. */
const viewport = { width: 1280, height: 3000 };

let browser: Browser;
let live: RunningBuild;
let exported: FileServer;
before(async () => {
  const out = tempFolder();
  const args = ["export", SHOP, "--offline", "--out", out, "--path", "/products/vase"];
  const [launched, build, outcome] = await Promise.all([
    launchBrowser(),
    buildOnce(SHOP),
    vitrine(args),
  ]);
  browser = launched;
  assert.equal(outcome.status, 0, outcome.stderr);
  [live, exported] = await Promise.all([startBuild(build), serveFolder(out)]);
});
after(() => Promise.all([browser?.close(), live?.stop(), exported?.stop()]));

async function screenshot(t, url) {
  const page = await openPage(t, browser, "about:blank", { viewport });
  await page.clock.setFixedTime("2029-06-01T00:00:00Z");
  await page.goto(url);
  await page.locator("footer").waitFor();
  await page.locator(".placeholder").waitFor({ state: "detached" });
  await page.evaluate(() => Promise.all([...document.images].map((image) => image.decode())));
  return page.screenshot();
}

for (const path of ["/", "/products", "/products/vase", "/workshop", "/questions"]) {
  test(`the export of ${path} looks the same as the live page`, async (t) => {
    const expected = await screenshot(t, live.url + path);
    const actual = await screenshot(t, exported.url + path);
    if (actual.equals(expected)) return;
    const prefix = join(tmpdir(), `vitrine-export${path.replaceAll("/", "-")}`);
    writeFileSync(`${prefix}.live.png`, expected);
    writeFileSync(`${prefix}.exported.png`, actual);
    assert.fail(`The screenshots differ: see ${prefix}.*.png`);
  });
}

test("the example's island works, live and exported", async (t) => {
  for (const { url } of [live, exported]) {
    const page = await openPage(t, browser, `${url}/products/vase`);
    const price = page.locator(".product strong");
    const one = Number((await price.textContent())?.slice(1));
    await eventually(async () => {
      await page.getByRole("button", { name: "Set of 4" }).click();
      assert.equal(await price.textContent(), `$${(one * 4).toFixed(2)}`);
    });
    await expectText(page.locator("[aria-pressed=true]"), "Set of 4");
  }
});

test("the export keeps the redirect", async (t) => {
  const page = await openPage(t, browser, "about:blank");
  await page.goto(`${exported.url}/shop`, { waitUntil: "commit" });
  await page.getByRole("heading", { name: "Everything on the shelf" }).waitFor();
});
