import assert from "node:assert/strict";
import { test } from "node:test";
import { startServer } from "../support/command.ts";
import { eventually } from "../support/eventually.ts";
import { text, writeFiles, writeSite } from "../support/temp-site.ts";
import { allChecked, card, expectText, launchBrowser, openPage, preview } from "./support.ts";

test("an open library follows saved code and styles, in cards on screen and off", async (t) => {
  const filler = Array.from({ length: 60 }, (_, at) => [`Filler ${at}`, text("filler")]);
  const site = writeSite(
    {
      "sections/Far.tsx": "export default () => <p>far</p>;",
      "routes/_app.tsx": `
        import { asset, Head } from "$fresh/runtime.ts";
        export default ({ Component }) => (
          <><Head><link rel="stylesheet" href={asset("/styles.css")} /></Head><Component /></>
        );`,
      "static/tailwind.css": "h1{color:rgb(1, 0, 0)}",
    },
    {
      "A top": text("top"),
      ...Object.fromEntries(filler),
      Z: { __resolveType: "site/sections/Far.tsx" },
    },
  );
  const [browser, server] = await Promise.all([launchBrowser(), startServer("dev", site)]);
  const page = await openPage(t, browser, `${server.url}/live/library`);
  t.after(() => Promise.all([browser.close(), server.kill()]));
  await allChecked(page);
  const heading = preview(card(page, "A top")).locator("h1");

  writeFiles(site, { "sections/Text.tsx": "export default ({ text }) => <h1>{text}!</h1>;" });
  await expectText(heading, "top!");
  writeFiles(site, { "static/tailwind.css": "h1{color:rgb(2, 0, 0)}" });
  await eventually(async () => {
    assert.equal(await heading.evaluate((it) => getComputedStyle(it).color), "rgb(2, 0, 0)");
  });

  assert.equal(await card(page, "Z").locator("iframe").count(), 0);
  writeFiles(site, { "sections/Far.tsx": "export default () => missing;" });
  await page.locator('.card[data-name="blocks/Z"][data-state=broken]').waitFor();
  assert.doesNotMatch(server.logs(), /Restarted/);
});
