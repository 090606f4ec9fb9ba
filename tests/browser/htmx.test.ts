// The example's interactive sections, with real htmx.

import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import type { Browser } from "playwright-core";
import { publish } from "../support/client.ts";
import { buildOnce, type RunningBuild, startBuild } from "../support/prebuilt.ts";
import { page as pageBlock } from "../support/temp-site.ts";
import { clickWhenWired, expectText, launchBrowser, openPage, SHOP, TOKEN } from "./support.ts";

const reference = (id) => ({ __resolveType: id });
const hero = (title) => ({ __resolveType: "vitrine/sections/Hero.tsx", title });
const deferred = (props, title) => ({
  __resolveType: "website/sections/Rendering/Deferred.tsx",
  ...props,
  sections: [hero(title)],
});
const htmxDeferred = (props, title) => ({
  __resolveType: "htmx/sections/Deferred.tsx",
  ...props,
  sections: [hero(title)],
});

const DEFERRING = pageBlock(
  "/deferring",
  deferred({ behavior: { type: "load", payload: 1 } }, "On load"),
  htmxDeferred({}, "htmx on load"),
  ...["Shelf", "Counters", "Shelf", "Newsletter"].map(reference),
  deferred({}, "In view"),
  htmxDeferred({ trigger: { type: "intersect" } }, "htmx in view"),
);

let browser: Browser;
let server: RunningBuild;
before(async () => {
  const [launched, build] = await Promise.all([launchBrowser(), buildOnce(SHOP)]);
  browser = launched;
  server = await startBuild(build, {
    env: { PUBLIC_PREVIEWS: "true", DECO_RELEASE_RELOAD_TOKEN: TOKEN },
  });
  await publish(server.url, TOKEN, { Deferring: DEFERRING });
});
after(() => Promise.all([browser?.close(), server?.stop()]));

const homeSections = [
  ...["Header", "Hero", "Shelf", "Counters", "Newsletter"].map(reference),
  { __resolveType: "website/sections/Rendering/Lazy.tsx", section: reference("Steps") },
];
const inline = (sections) =>
  `/live/previews/website/pages/Page.tsx?props=${encodeURIComponent(JSON.stringify({ sections }))}`;

const PLACES = {
  "on a page": { home: "/", deferring: "/deferring" },
  "in a saved preview": {
    home: "/live/previews/Home%20Page",
    deferring: "/live/previews/Deferring",
  },
  "in an inline preview": { home: inline(homeSections), deferring: inline(DEFERRING.sections) },
};

for (const [place, { home, deferring }] of Object.entries(PLACES)) {
  describe(place, () => {
    test("both counters count up twice, and a form posts to its action", async (t) => {
      const page = await openPage(t, browser, server.url + home);
      for (const count of [1, 2]) {
        await clickWhenWired(page.getByRole("button", { name: "One more" }));
        await expectText(page.locator("output"), `${count}|${count - 1}`);
        await clickWhenWired(page.getByRole("button", { name: "Increase" }));
        await expectText(page.locator("output"), `${count}|${count}`);
      }
      await page.getByLabel("Email").fill("reader@example.com");
      await page.getByRole("button", { name: "Subscribe" }).click();
      await expectText(page.locator(".newsletter [role=status]"), /reader@example\.com/);
      assert.equal(await page.locator("header").count(), 1);
      assert.equal(await page.locator("[data-error]").count(), 0);
    });

    test("Lazy loads on scroll, and a partial's button works in what it loads", async (t) => {
      const page = await openPage(t, browser, server.url + home);
      assert.equal(await page.locator(".steps").count(), 0);
      await page.locator(".placeholder").evaluate((element) => element.scrollIntoView());
      await expectText(page.locator(".steps h3"), "Throw|Trim|Dry");
      await page.getByRole("button", { name: "Show every step" }).click();
      await expectText(page.locator(".steps h3"), "Throw|Trim|Dry|Fire|Glaze|Fire again");
    });

    test("both Deferred sections load, at once or when in view", async (t) => {
      const page = await openPage(t, browser, server.url + deferring);
      await expectText(page.locator("h1"), "On load|htmx on load");
      await page.locator(".newsletter").evaluate((element) => element.scrollIntoView());
      await expectText(page.locator("h1"), "On load|htmx on load|In view|htmx in view");
    });
  });
}

test("a partial's button works on a page that loads it at once", async (t) => {
  const page = await openPage(t, browser, `${server.url}/workshop`);
  await page.getByRole("button", { name: "Show every step" }).click();
  await expectText(page.locator(".steps h3"), "Throw|Trim|Dry|Fire|Glaze|Fire again");
});
