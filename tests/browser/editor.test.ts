// What deco's Studio needs of a page that it frames.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import type { Browser } from "playwright-core";
import { buildOnce, type RunningBuild, startBuild } from "../support/prebuilt.ts";
import { page as pageBlock, tempFolder, text, writeSite } from "../support/temp-site.ts";
import { type FileServer, serveFolder } from "./file-server.ts";
import { launchBrowser, openPage } from "./support.ts";

let browser: Browser;
let server: RunningBuild;
let admin: FileServer;
let stranger: FileServer;
before(async () => {
  const folder = tempFolder({ "index.html": "<iframe></iframe>" });
  const site = writeSite({}, { Home: pageBlock("/", text("Hello")) });
  let build: string;
  [browser, build, admin, stranger] = await Promise.all([
    launchBrowser(),
    buildOnce(site),
    serveFolder(folder),
    serveFolder(folder),
  ]);
  server = await startBuild(build, { env: { ADMIN_DOMAINS: admin.url, PUBLIC_PREVIEWS: "true" } });
});
after(() => Promise.all([browser?.close(), server?.stop(), admin?.stop(), stranger?.stop()]));

/** Frames a page, sends it a script, and returns the frame once the message has arrived. */
async function inject(t, editor, path) {
  const page = await openPage(t, browser, editor.url);
  const [frame] = page.mainFrame().childFrames();
  await frame.goto(server.url + path);
  // Added after the page's own listener, so it runs after it.
  await frame.evaluate('addEventListener("message", () => { window.hasHeard = true })');
  const message = { type: "editor::inject", args: { script: "window.injected = true" } };
  await page.evaluate((data) => frames[0].postMessage(data, "*"), message);
  await frame.waitForFunction("window.hasHeard");
  return frame;
}

for (const path of ["/", "/live/previews/Home", "/live/previews"]) {
  test(`${path} runs the script of an origin in ADMIN_DOMAINS, and of no other`, async (t) => {
    assert.equal(await (await inject(t, admin, path)).evaluate("window.injected"), true);
    assert.equal(await (await inject(t, stranger, path)).evaluate("window.injected"), undefined);
  });
}

test("window.LIVE names the page and the site", async (t) => {
  const page = await openPage(t, browser, server.url);
  assert.deepEqual(await page.evaluate("window.LIVE"), {
    page: { id: "Home", pathTemplate: "/" },
    site: { id: 0, name: "shop" },
    flags: [],
  });
});
