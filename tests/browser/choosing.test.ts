// A section is chosen in the preview or in the form, and the other follows.

import assert from "node:assert/strict";
import { test } from "node:test";
import type { FrameLocator } from "playwright-core";
import { publish } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { SITE_BLOCK, text } from "../support/temp-site.ts";
import { button, count, fold, note, press, startBenchSite, toggle } from "./bench.ts";
import { lazy, section } from "./island-site.ts";
import { expectText, TOKEN } from "./support.ts";

const { openBench, url } = await startBenchSite();

const flagOf = (...variants: [matcher: string, value: object][]) => ({
  __resolveType: "website/flags/multivariate/section.ts",
  variants: variants.map(([matcher, value]) => ({
    rule: { __resolveType: `website/matchers/${matcher}.ts` },
    value,
  })),
});

const outlined = (frame: FrameLocator) =>
  frame.locator("section").evaluateAll((sections) =>
    sections
      .filter((each) => getComputedStyle(each).outlineStyle === "solid")
      .map((each) => {
        const { top, bottom } = each.getBoundingClientRect();
        return [each.querySelector("h1, h2")?.textContent, top < innerHeight && bottom > 0];
      }),
  );
const expectOutline = (frame: FrameLocator, ...titles: string[]) =>
  eventually(async () =>
    assert.deepEqual(
      await outlined(frame),
      titles.map((title) => [title, true]),
    ),
  );

test("a click in the preview opens that section's props, and still does its own work", async (t) => {
  const site = { ...SITE_BLOCK, flavor: { framework: "fresh" } };
  await publish(url, TOKEN, {
    Shared: note("Saved"),
    Everywhere: text("Global"),
    site: { ...site, global: [{ __resolveType: "Everywhere" }] },
  });
  const box = section("Box", { items: [note("Outer"), count("b"), lazy(note("Inner"))] });
  const { page, frame } = await openBench(
    t,
    note("First"),
    count("a"),
    { __resolveType: "Shared" },
    box,
  );
  t.after(() => publish(url, TOKEN, { site }));
  const valueAt = (path: string, label: string) =>
    fold(page, path).getByLabel(label).first().inputValue();

  await frame.getByText("First").click();
  assert.equal(await valueAt("sections.0", "Note"), "First");
  await expectOutline(frame, "First");
  await press(frame, "a");
  await expectText(frame.locator("#a"), "a 1");
  assert.equal(await valueAt("sections.1", "Id"), "a");
  await expectText(page.locator(".fold[aria-current] > .fold-head"), /Count/);

  await frame.getByText("Inner").click();
  assert.equal(await valueAt("sections.3.items.2.section", "Note"), "Inner");
  await eventually(async () => {
    const { y } = await fold(page, "sections.3.items.2.section").boundingBox();
    const panel = await page.locator(".panel.front .panel-body").boundingBox();
    assert.ok(y >= panel.y && y < panel.y + panel.height / 2);
  });
  await frame.getByText("Away").first().click();
  await expectText(page.locator(".toast"), /\/away$/);
  await frame.getByText("Global").click();
  await expectText(page.locator(".toast a"), "Everywhere");

  await frame.getByText("Saved").click();
  await fold(page, "sections.2").getByRole("link", { name: "Shared" }).click();
  await expectText(page.locator("main h1"), "Shared");
});

test("a click on a section beside or behind a flag opens no other variant", async (t) => {
  const flag = flagOf(["never", note("Hidden")], ["always", note("Flagged")]);
  const mixed = flagOf(["never", count("a")], ["always", note("Only")]);
  const box = section("Box", { items: [flag, note("Plain"), mixed] });
  const { page, frame } = await openBench(t, box);
  const opened = () =>
    page
      .locator(".fold:has(> .fold-body)")
      .evaluateAll((folds) => folds.map(({ dataset }) => dataset.path));
  for (const [words, innermost] of [
    ["Flagged", "sections.0.items.0"],
    ["Plain", "sections.0.items.1"],
    ["Only", "sections.0.items.2.variants.1.value"],
  ]) {
    await frame.getByText(words).click();
    await eventually(async () => assert.equal((await opened()).at(-1), innermost));
  }
});

test("choosing a section in the form outlines it and scrolls to it", async (t) => {
  const tall = ["One", "Two", "Three"].map((words) => note(words, { height: 2000 }));
  const { page, frame, traffic } = await openBench(t, ...tall, flagOf(["always", note("Flagged")]));
  await toggle(page, "sections.3");
  await expectOutline(frame, "Flagged");
  await toggle(page, "sections.2");
  await expectOutline(frame, "Three");
  await fold(page, "sections.2").getByLabel("Note").fill("Third");
  await expectOutline(frame, "Third");
  // The library takes the next reply for that of the move.
  await traffic.allAnswered();
  await button(page, "Move Sections 3 up").click();
  await expectText(frame.locator("h1"), "One|Third|Two|Flagged");
  await expectOutline(frame, "Third");
  await toggle(page, "sections.0");
  await expectOutline(frame, "One");
  await button(page, "Remove Sections 1").click();
  await expectText(frame.locator("h1"), "Third|Two|Flagged");
  await expectOutline(frame);
  assert.equal(await page.evaluate(() => scrollY), 0);
});
