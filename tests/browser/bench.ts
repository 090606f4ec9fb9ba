// A page of one test's own, open in the library's detail view.

import assert from "node:assert/strict";
import { after, type TestContext } from "node:test";
import type { Browser, FrameLocator, Locator, Page } from "playwright-core";
import { publish } from "../support/client.ts";
import { buildOnce, startBuild } from "../support/prebuilt.ts";
import { page as pageBlock } from "../support/temp-site.ts";
import { section, writeIslandSite } from "./island-site.ts";
import { DEV_ENV, launchBrowser, openPage, preview, TOKEN } from "./support.ts";
import { followTraffic, type Traffic } from "./traffic.ts";

const MODULES = {
  "routes/_app.tsx": `export default ({ Component }) => <main><Component /></main>;`,
  "sections/Count.tsx": `
    export default function Count({ id, label }: { id: string; label?: string }) {
      return <div><h2>Counter</h2><Counter id={id} label={label} /></div>;
    }`,
  "sections/Note.tsx": `
    export interface Props { note: string; height?: number; hasCounter?: boolean }
    export default function Note({ note, height, hasCounter }: Props) {
      if (note === "throw") throw new Error("no such note");
      return <div style={{ height }}>
        <h1>{note}</h1><input /><a href="/away">Away</a>{hasCounter && <Counter id="late" />}
      </div>;
    }`,
  "sections/Box.tsx": `
    import type { Section } from "@deco/deco/blocks";
    export default function Box({ items = [] }: { items?: Section[] }) {
      return <div>{items.map(({ Component, props }) => <Component {...props} />)}</div>;
    }`,
};

export interface Bench {
  id: string;
  page: Page;
  frame: FrameLocator;
  /** Publishes the page with these sections. */
  show(...sections: object[]): Promise<unknown>;
  traffic: Traffic;
  /** Fails unless the frame that was first shown still is. */
  expectNoReload(): Promise<void>;
}

export interface BenchSite {
  url: string;
  openBench(t: TestContext, ...sections: object[]): Promise<Bench>;
  /** Kills the server, and starts another on its port and its data. */
  restart(): Promise<void>;
}

/** Starts a browser and a site with these modules too. Both end with the test file. */
export async function startBenchSite(modules: Record<string, string> = {}): Promise<BenchSite> {
  const build = await buildOnce(writeIslandSite({ ...MODULES, ...modules }));
  let server = await startBuild(build, { env: DEV_ENV });
  after(() => server.stop());
  const browser = await launchBrowser();
  after(() => browser.close());
  const { url, stateDir } = server;
  return {
    url,
    openBench: (t, ...sections) => openBench(t, browser, url, sections),
    async restart() {
      await server.kill();
      server = await startBuild(build, { env: DEV_ENV, port: Number(new URL(url).port), stateDir });
    },
  };
}

let pageCount = 0;

async function openBench(
  t: TestContext,
  browser: Browser,
  url: string,
  sections: object[],
): Promise<Bench> {
  const id = `Bench ${++pageCount}`;
  const path = `/bench/${pageCount}`;
  const show = (...next: object[]) => publish(url, TOKEN, { [id]: pageBlock(path, ...next) });
  await show(...sections);
  const page = await openPage(t, browser, "about:blank");
  t.after(() => publish(url, TOKEN, { [id]: null }));
  const traffic = followTraffic(page);
  await page.request.post(`${url}/live/login`, { form: { token: TOKEN } });
  await page.goto(`${url}/live/library/blocks/${id}`);
  const first = await page.locator("iframe.shown").elementHandle();
  // A slow frame is shown before the script that updates it has come, and the form may be later.
  await page.waitForFunction((frame) => "vitrinePartials" in frame.contentDocument, first);
  await fold(page, "sections.0").waitFor();
  const expectNoReload = async () => {
    assert.ok(await first?.evaluate((frame) => frame.isConnected), "the frame was replaced");
    assert.equal(await page.locator("iframe").count(), 1);
  };
  return { id, page, frame: preview(page), show, traffic, expectNoReload };
}

export const count = (id: string, label?: string): object => section("Count", { id, label });
export const note = (words: string, more = {}): object => section("Note", { note: words, ...more });

export const button = (page: Page, name: string): Locator =>
  page.getByRole("button", { name, exact: true });
export const fold = (page: Page, path: string): Locator =>
  page.locator(`.fold[data-path="${path}"]`);
export const toggle = (page: Page, path: string): Promise<void> =>
  fold(page, path).locator("[aria-expanded]").first().click();

export async function press(frame: FrameLocator, id: string, times = 1): Promise<void> {
  for (let time = 0; time < times; time++) await frame.locator(`#${id}`).click();
}
