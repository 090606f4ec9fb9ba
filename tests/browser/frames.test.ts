// A preview's scripts run, and leave the library alone.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import type { Browser } from "playwright-core";
import { eventually } from "../support/eventually.ts";
import { buildOnce, type RunningBuild, startBuild } from "../support/prebuilt.ts";
import { writeSite } from "../support/temp-site.ts";
import {
  clickWhenWired,
  DEV_ENV,
  expectText,
  launchBrowser,
  openPage,
  preview,
} from "./support.ts";

const FILES = {
  "static/tall.css": "h1 { margin-bottom: 3000px }",
  "static/sw.js": "",
  "sections/Tall.tsx": `
    import { Head } from "$fresh/runtime.ts";
    export default function Tall({ title }: { title: string }) {
      return <><Head><link rel="stylesheet" href="/tall.css" /></Head><h1>{title}</h1><p>End</p></>;
    }`,
  "sections/Pushy.tsx": `
    import { useScript, useSection } from "@deco/deco/hooks";
    const misbehave = () => {
      document.querySelector("input").focus();
      document.querySelector("dialog").showModal();
      document.querySelector("dialog").close();
      navigator.serviceWorker.register("/sw.js");
      history.pushState(null, "", "/pushed");
      document.getElementById("script").onclick = () => location.assign("/scripted");
      addEventListener("load", () => setTimeout(() => {
        document.querySelector("input").focus();
        document.body.dataset.hasTried = "yes";
      }, 300));
    };
    export default function Pushy({ title, count = 0 }: { title: string; count?: number }) {
      return (
        <div>
          <h1>{title}</h1>
          <input autofocus /><dialog><input /></dialog>
          <a href="/away" target="_top">Link</a>
          <form action="/sent"><button>Form</button></form>
          <button id="script">Script</button>
          <button hx-get={useSection({ props: { count: count + 1 } })} hx-push-url="/next"
            hx-target="closest section" hx-swap="outerHTML">Count {count}</button>
          {count === 0 && <script dangerouslySetInnerHTML={{ __html: useScript(misbehave) }} />}
        </div>
      );
    }`,
};

let browser: Browser;
let server: RunningBuild;
before(async () => {
  const site = writeSite(FILES, {
    Tall: { __resolveType: "site/sections/Tall.tsx", title: "Tall" },
    Pushy: { __resolveType: "site/sections/Pushy.tsx", title: "" },
  });
  const [launched, build] = await Promise.all([launchBrowser(), buildOnce(site)]);
  browser = launched;
  server = await startBuild(build, { env: DEV_ENV });
});
after(() => Promise.all([browser?.close(), server?.stop()]));

const openDetail = (t, id) => openPage(t, browser, `${server.url}/live/library/blocks/${id}`);

test("a new render keeps the scroll position, and never shows blank or unstyled", async (t) => {
  const page = await openDetail(t, "Tall");
  const heading = preview(page).locator("h1");
  await expectText(heading, "Tall");
  await heading.evaluate(() => scrollTo(0, 700));
  await page.evaluate(`{
    window.sights = new Set();
    const look = () => {
      const view = document.querySelector("iframe.shown")?.contentWindow;
      const heading = view?.document.querySelector("h1");
      sights.add(heading ? view.getComputedStyle(heading).marginBottom + " " + view.scrollY : "blank");
      requestAnimationFrame(look);
    };
    look();
  }`);
  // Longer than the library waits for images.
  await page.route("**/tall.css", (route) => setTimeout(() => route.continue(), 2000), {
    times: 1,
  });
  for (const title of ["One", "Two"]) {
    await page.getByLabel("Title").fill(title);
    await expectText(heading, title);
  }
  // Another device is another document.
  const first = await page.locator("iframe.shown").elementHandle();
  await page.getByRole("button", { name: "Phone" }).click();
  await eventually(async () => assert.ok(await first.evaluate((frame) => !frame.isConnected)));
  await page.evaluate(() => new Promise(requestAnimationFrame));
  assert.deepEqual(await page.evaluate("[...sights]"), ["3000px 700"]);
});

test("a frame takes neither the focus nor the origin's service worker", async (t) => {
  const page = await openDetail(t, "Pushy");
  await page.getByLabel("Title").focus();
  for (const typed of ["a", "ab", "abc"]) {
    await page.keyboard.type(typed.at(-1));
    await expectText(preview(page).locator("body[data-has-tried] h1"), typed);
  }
  assert.equal(await page.evaluate(() => document.activeElement.value), "abc");
  assert.deepEqual(await page.evaluate(() => navigator.serviceWorker.getRegistrations()), []);
});

test("links, forms, scripts and htmx's history lead nowhere", async (t) => {
  const page = await openDetail(t, "Pushy");
  const place = () => page.evaluate(() => [location.href, history.length]);
  const start = await place();
  for (const [name, path] of Object.entries({
    Link: "/away",
    Form: "/sent",
    Script: "/scripted",
  })) {
    await preview(page).getByText(name, { exact: true }).click();
    await expectText(page.locator(".toast"), new RegExp(`${path}$`));
  }
  for (const count of [0, 1]) await clickWhenWired(preview(page).getByText(`Count ${count}`));
  await preview(page).getByText("Count 2").waitFor();
  await eventually(async () => assert.deepEqual(await place(), start));
});
