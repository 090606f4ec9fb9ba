import assert from "node:assert/strict";
import { after, test } from "node:test";
import { lazy, page, siteBlock, text } from "../e2e/support/blocks.ts";
import { startSite } from "../e2e/support/site.ts";
import { startStudio } from "../e2e/support/studio.ts";
import { launchBrowser, openPage } from "./support.ts";

const [site, studio, browser] = [await startSite(), await startStudio(), await launchBrowser()];
after(() => browser.close());

test("Studio's frame enters a draft, navigates within it, fills a Lazy section and leaves", async (t) => {
  // Another site than Studio's, so that the cookie is a third party's.
  const origin = site.url.replace("127.0.0.1", "localhost");
  const content = (kind: string) => ({
    site: siteBlock({ previewHosts: [new URL(origin).host] }),
    Home: page("/", text(`${kind} home`)),
    About: page("/about", text(`${kind} about`), lazy(text(`${kind} late`))),
  });
  await site.publish(content("published"));
  const src = `${origin}/?__draft=${encodeURIComponent(studio.keep(content("drafted")))}`;
  const tab = await openPage(t, browser, `${studio.origin}/frame?src=${encodeURIComponent(src)}`);
  const frame = tab.frameLocator("iframe");
  const goTo = (path: string) =>
    frame.locator("body").evaluate((_, to) => location.assign(to), path);

  await frame.getByText("drafted home").waitFor();
  await goTo("/about");
  await frame.getByText("drafted late").waitFor();
  assert.deepEqual(await frame.locator("samp").allTextContents(), [
    "drafted about",
    "drafted late",
  ]);
  await goTo("/?__draft=off");
  await frame.getByText("published home").waitFor();
  await goTo("/about");
  await frame.getByText("published late").waitFor();
});
