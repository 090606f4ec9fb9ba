// A link from another site, which chooses the props of a section that prints them as HTML.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import type { Page } from "playwright-core";
import { listen } from "../e2e/support/backend.ts";
import { buildSite, READ_TOKEN, startSite } from "../e2e/support/site.ts";
import { bearer } from "../support/client.ts";
import { launchBrowser } from "./support.ts";

let markup = "";
const other = await listen((_, response) =>
  response.setHeader("content-type", "text/html").end(markup),
);
const admin = other.replace("127.0.0.1", "localhost");
const build = await buildSite({
  "sections/Rich.tsx":
    "export default ({ html }) => <div dangerouslySetInnerHTML={{ __html: html }} />;",
  "loaders/page.ts":
    'export default ({ html }) => new Response(html, { headers: { "content-type": "text/html" } });',
});
const site = await startSite({ PUBLIC_PREVIEWS: "true", ADMIN_DOMAINS: admin }, build);
const browser = await launchBrowser();
after(() => browser.close());

// Without the tag, the fetch can end before the parser has made a body to write in.
const html = `<body><script>
  fetch("/.decofile", { method: "POST", credentials: "include", body: '{"blocks":{"FromLink":{}}}' })
    .catch(() => {})
    .then(() => document.body.insertAdjacentHTML("beforeend", "<output>" + origin + "</output>"));
</script>`;
const PREVIEW = `${site.url}/live/previews/site/sections/Rich.tsx`;
const inQuery = `?${new URLSearchParams({ html })}`;
const asProps = `?${new URLSearchParams({ props: JSON.stringify({ html }) })}`;

async function signIn(page: Page, next = "/health"): Promise<void> {
  await page.goto(`${site.url}/live/login?${new URLSearchParams({ next })}`);
  await page.fill("[name=token]", "token-for-writing");
  await Promise.all([
    page.waitForURL((url) => url.pathname !== "/live/login"),
    page.keyboard.press("Enter"),
  ]);
}

async function visit(page: Page, origin: string, content: string): Promise<void> {
  markup = content;
  await page.goto(origin);
}

async function assertHarmless(ranOn: Promise<string | null>): Promise<void> {
  assert.equal(await ranOn, "null");
  assert.equal((await site.get("/.decofile/blocks/FromLink", bearer(READ_TOKEN))).status, 404);
}

test("its script runs on an origin of its own, however the editor gets there", async () => {
  const page = await browser.newPage();
  await signIn(page, `/live/previews/site/sections/Rich.tsx${inQuery}`);
  await assertHarmless(page.textContent("output"));
  for (const link of [
    PREVIEW + inQuery,
    PREVIEW + inQuery.replace("?", "?__proto__."),
    PREVIEW + asProps,
    `${site.url}/live/invoke/site/loaders/page.ts${asProps}`,
  ]) {
    await page.goto(link);
    await assertHarmless(page.textContent("output"));
    await visit(page, other, `<a href="${link}">go</a>`);
    await page.click("a");
    await assertHarmless(page.textContent("output"));
    await visit(page, other, `<iframe src="${link}"></iframe>`);
    await assertHarmless(page.frameLocator("iframe").locator("output").textContent());
  }
  const field = JSON.stringify({ html: html.replaceAll("\n", ""), pad: "" }).slice(0, -2);
  await visit(
    page,
    other,
    `<form method=post enctype=text/plain action="${PREVIEW}"><input value='"}'></form>`,
  );
  await page.$eval("input", (input, name) => Object.assign(input, { name }), field);
  await page.$eval("form", (form) => form.submit());
  await assertHarmless(page.textContent("output"));
});

test("a frame that hides who made it is not loaded", async () => {
  const page = await browser.newPage();
  await signIn(page);
  const refused = page.waitForEvent("requestfailed");
  await visit(
    page,
    other,
    `<iframe referrerpolicy="no-referrer" src="${PREVIEW + asProps}"></iframe>`,
  );
  assert.match(`${(await refused).failure()?.errorText}`, /BLOCKED_BY_RESPONSE/);
});

test("an admin's frame stays on the site's origin, where its editor can reach it", async () => {
  const page = await browser.newPage();
  await visit(page, admin, `<iframe src="${PREVIEW + asProps}"></iframe>`);
  assert.equal(await page.frameLocator("iframe").locator("output").textContent(), site.url);
});
