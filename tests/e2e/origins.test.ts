import assert from "node:assert/strict";
import { test } from "node:test";
import { bearer } from "../support/client.ts";
import { text } from "./support/blocks.ts";
import { inlineLink, previewPath, READ_TOKEN, startSite } from "./support/site.ts";

const site = await startSite({ ADMIN_DOMAINS: "https://cms.example, editor.example" });
await site.publish({ Saved: text("saved") });

const ADMINS = ["admin.deco.cx", "studio.decocms.com", "cms.example", "editor.example"].map(
  (host) => `https://${host}`,
);
const STRANGERS = ["https://admin.deco.cx.shop.example", "http://admin.deco.cx", "null"];
const PAGE_PATH = await site.publishPage(text("page"));
const PATHS = [
  PAGE_PATH,
  previewPath("Saved"),
  inlineLink(text("fetched")),
  "/live/invoke/site/loaders/props.ts",
  "/live/invoke/site/loaders/fails.ts",
  "/live/invoke/site/loaders/raw.ts",
];

const from = (origin: string, path: string) => site.get(path, { origin, ...bearer(READ_TOKEN) });

test("deco's admins and the configured ones may read replies, with credentials", async () => {
  for (const origin of ADMINS) {
    for (const path of PATHS) {
      const { headers } = await from(origin, path);
      assert.equal(headers.get("access-control-allow-origin"), origin, path);
      assert.equal(headers.get("access-control-allow-credentials"), "true");
      assert.match(headers.get("vary") ?? "", /origin/i);
    }
  }
});

test("other origins may not, even just after an admin's request for the same", async () => {
  for (const path of PATHS) {
    await from(ADMINS[0], path);
    for (const origin of STRANGERS) {
      assert.equal((await from(origin, path)).headers.get("access-control-allow-origin"), null);
    }
  }
});

test("a public reply varies by origin even when the request has none", async () => {
  assert.match((await site.get(inlineLink(text("shared")))).headers.get("vary") ?? "", /origin/i);
});

test("a preflight needs no token, and succeeds for admins only", async () => {
  const preflight = (origin: string) =>
    site.request(previewPath("Saved"), {
      method: "OPTIONS",
      headers: {
        origin,
        "access-control-request-method": "POST",
        "access-control-request-headers": "authorization, content-type",
      },
    });
  const { status, headers } = await preflight(ADMINS[0]);
  assert.deepEqual([status, headers.get("access-control-allow-origin")], [204, ADMINS[0]]);
  assert.match(headers.get("access-control-allow-methods") ?? "", /POST/);
  assert.match(headers.get("access-control-allow-headers") ?? "", /authorization/);
  assert.equal((await preflight(STRANGERS[0])).headers.get("access-control-allow-origin"), null);
});

test("anyone may read the schemas, without credentials", async () => {
  const { headers } = await site.get("/live/_meta", { origin: STRANGERS[0] });
  assert.ok(["*", STRANGERS[0]].includes(headers.get("access-control-allow-origin") ?? ""));
  assert.equal(headers.get("access-control-allow-credentials"), null);
});

test("pages and previews may be framed by the site and its admins, and by no wildcard", async () => {
  for (const path of [PAGE_PATH, PAGE_PATH, previewPath("Saved")]) {
    const { headers } = await site.get(path, bearer(READ_TOKEN));
    const [directive, ...sources] = headers.get("content-security-policy")?.split(" ") ?? [];
    assert.equal(directive, "frame-ancestors");
    for (const source of ["'self'", ...ADMINS]) assert.ok(sources.includes(source), source);
    assert.ok(!sources.includes("*") && !sources.includes("https:"));
  }
});
