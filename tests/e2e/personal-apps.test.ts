// Flags in an app's props, and routes by the thousand.

import assert from "node:assert/strict";
import { test } from "node:test";
import { block, either, matcher, page, siteBlock, text, times } from "./support/blocks.ts";
import { shown } from "./support/html.ts";
import { buildSite, previewPath, startSite } from "./support/site.ts";

const site = await startSite(
  {},
  await buildSite({
    "apps/counting.ts": `
      let installs = 0;
      const seen = { default: (_props, _request, ctx) => [ctx.side, installs] };
      export default (state) => {
        installs++;
        return { state, manifest: { name: "counting", loaders: { "counting/loaders/seen.ts": seen } } };
      };`,
  }),
);

async function seen(headers = {}): Promise<{ side: string; installs: number; cookie: string }> {
  const reply = await site.get("/live/invoke/counting/loaders/seen.ts", headers);
  const [side, installs] = JSON.parse(reply.body);
  const cookies = reply.headers.getSetCookie().map((line) => line.split(";")[0]);
  return { side, installs, cookie: cookies.join("; ") };
}

test("an A/B flag sticks, and its apps are installed once for each side", async () => {
  const side = either(matcher("random", { traffic: 0.5 }), "A", "B");
  await site.publish({ Counting: block("site/apps/counting.ts", { side }) });
  const visitors = [];
  for (let count = 0; count < 40; count++) visitors.push(await seen());
  assert.deepEqual(new Set(visitors.map((visitor) => visitor.side)), new Set(["A", "B"]));
  for (const { side, cookie } of visitors) {
    assert.deepEqual(await seen({ cookie }), { side, installs: 3, cookie: "" });
  }
});

test("a watch under such a flag is drawn again once for a change, and never for none", async () => {
  const side = either(matcher("device", { mobile: true }), block("Phone"), block("Desk"));
  await site.publish({ Phone: { n: 1 }, Desk: { n: 1 }, Shown: text("one") });
  await site.publish({ Counting: block("site/apps/counting.ts", { side }) });
  const socket = await site.socket();
  await socket.ask({ key: "w", url: previewPath("Shown", "?deviceHint=mobile"), watch: true });
  await site.publish({ Unrelated: { n: 1 } });
  await site.publish({ Shown: text("two") });
  assert.deepEqual(shown((await socket.reply("w")).html), ["two"]);
  await site.publish({ Phone: { n: 2 } });
  assert.equal((await socket.reply("w")).pushed, true);
  assert.deepEqual(await socket.leftovers(), []);
});

test("among thousands of routes, each path finds its own", async () => {
  const shapes = (n: number) => [
    `/shop/${n}`,
    `/promoção/${n}.html`,
    `/c${n}/:slug`,
    `/:lang/l${n}`,
  ];
  const pages = times(500, shapes)
    .flat()
    .map((path) => [path, page(path, text(path))]);
  const redirect = (n: number) => [
    `old ${n}`,
    block("website/loaders/redirect.ts", { redirect: { from: `/old/${n}/*`, to: `/shop/${n}` } }),
  ];
  const blocks = Object.fromEntries([...pages, ...times(500, redirect)]);
  await site.publish({ ...blocks, site: siteBlock(), Counting: null });
  const found = {
    "/shop/41": "/shop/41",
    "/promoção/7.html": "/promoção/7.html",
    "/c49/hat": "/c49/:slug",
    "/pt/l499": "/:lang/l499",
  };
  for (const [path, template] of Object.entries(found)) {
    assert.deepEqual(shown(await site.html(path)), [template]);
  }
  assert.equal((await site.get("/old/12/a/b")).headers.get("location"), "/shop/12");
  for (const path of ["/shop/500", "/pt/l4990", "/c49"])
    assert.equal((await site.get(path)).status, 404);
});
