// One Chromium per test file, whose pages reach loopback only.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { TestContext } from "node:test";
import {
  type Browser,
  type BrowserContextOptions,
  chromium,
  type FrameLocator,
  type Locator,
  type Page,
} from "playwright-core";
import { packageRoot } from "../../cli/paths.ts";
import { eventually } from "../support/eventually.ts";

export const SHOP = join(packageRoot, "examples", "shop");
export const TOKEN = "write-token";
export const DEV_ENV = { VITRINE_MODE: "dev", DECO_RELEASE_RELOAD_TOKEN: TOKEN };

const NAMES = [
  "chromium",
  "chromium-browser",
  "google-chrome",
  "google-chrome-stable",
  "chrome.exe",
];
const FLAGS = [
  "--disable-gpu",
  // Or a screenshot's edge pixels depend on the order in which the page's parts were painted.
  "--disable-partial-raster",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  // This covers addresses as well as names, and frames and sockets as well as pages.
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
  "--no-proxy-server",
];

export function launchBrowser(): Promise<Browser> {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const candidates = NAMES.flatMap((name) => folders.map((folder) => join(folder, name)));
  const executablePath = process.env.CHROMIUM || candidates.find(existsSync);
  if (!executablePath) throw new Error("No chromium is on PATH. Install it, or set CHROMIUM.");
  return chromium.launch({ executablePath, args: FLAGS });
}

/** A page with storage of its own. The test fails if a script throws or asks another host. */
export async function openPage(
  t: TestContext,
  browser: Browser,
  url: string,
  options: BrowserContextOptions = {},
): Promise<Page> {
  const context = await browser.newContext({ viewport: { width: 1440, height: 900 }, ...options });
  context.setDefaultTimeout(60_000);
  const faults: string[] = [];
  context.on("weberror", (event) => faults.push(String(event.error().stack)));
  context.on("request", (request) => {
    const { protocol, hostname } = new URL(request.url());
    const isOutside = protocol.startsWith("http") && !["127.0.0.1", "localhost"].includes(hostname);
    if (isOutside) faults.push(`An outside request: ${request.url()}`);
  });
  t.after(async () => {
    const seen = [...faults];
    await context.close();
    assert.deepEqual(seen, []);
  });
  const page = await context.newPage();
  await page.goto(url);
  return page;
}

export function card(page: Page, id: string, type = "blocks"): Locator {
  return page.locator(`.card[data-name="${type}/${encodeURIComponent(id)}"]`);
}

/** The document on show in a card, or in the detail view. */
export function preview(within: Page | Locator): FrameLocator {
  return within.frameLocator("iframe.shown");
}

export function expectText(locator: Locator, expected: string | RegExp): Promise<void> {
  return eventually(async () => {
    const text = (await locator.allTextContents()).join("|");
    if (typeof expected === "string") assert.equal(text, expected);
    else assert.match(text, expected);
  });
}

/** Waits until every card has had a render. */
export async function allChecked(page: Page): Promise<void> {
  await page.locator(".filters").waitFor();
  await page.locator(".progress").waitFor({ state: "detached" });
}

/** Clicks once htmx has taken the element on, which is a moment after a swap. */
export async function clickWhenWired(button: Locator): Promise<void> {
  await eventually(async () =>
    assert.ok(await button.evaluate((element) => "htmx-internal-data" in element)),
  );
  await button.click();
}
