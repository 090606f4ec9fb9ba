// Ways to learn of a visitor that go around the usual ones. The caches must notice each.

import assert from "node:assert/strict";
import { test } from "node:test";
import { block, json, loader, matcher, siteBlock } from "./support/blocks.ts";
import { shown } from "./support/html.ts";
import { buildSite, startSite } from "./support/site.ts";

const site = await startSite(
  {},
  await buildSite({
    "session.ts": `
      const users = new WeakMap();
      export const userOf = (request) =>
        users.get(request) ?? users.set(request, request.headers.get("cookie")).get(request);`,
    "loaders/user.ts": `import { userOf } from "../session.ts"; export default (_, request) => userOf(request);`,
    "loaders/copies.ts": `
      import { userOf } from "../session.ts";
      export const cache = "stale-while-revalidate";
      export default ({ way }, request) => ({
        remembered: () => userOf(request),
        cloned: () => structuredClone(request.headers).get("cookie"),
        request: () => new request.constructor(request).headers.get("cookie"),
        headers: () => new request.headers.constructor(request.headers).get("cookie"),
      })[way]();`,
    "loaders/offers.ts": `
      export default async (_props, _request, ctx) => {
        await new Promise((done) => setTimeout(done, 5));
        const to = ctx.flags.some((flag) => flag.value) ? "/members" : "/everyone";
        return [{ pathTemplate: "/offer", handler: { value: { __resolveType: "website/handlers/redirect.ts", to } } }];
      };`,
    "loaders/variables.ts": `export default () => Object.keys(process.env).filter((name) => /TOKEN/.test(name));`,
  }),
);

for (const way of ["remembered", "cloned", "request", "headers"]) {
  test(`a cookie that a cached loader has by way of "${way}" stays its sender's`, async () => {
    const path = await site.publishPage(json(loader("user")), json(loader("copies", { way })));
    const large = { method: "POST", body: "x".repeat(70_000) };
    await site.request(path, { headers: { cookie: "ana" }, ...(way === "remembered" && large) });
    assert.deepEqual(shown(await site.html(path, { cookie: "bia" })), ['"bia"', '"bia"']);
  });
}

test("routes that were made from ctx.flags follow them", async () => {
  const isMember = matcher("cookie", { name: "member", value: "1" });
  const audience = block("website/flags/audience.ts", { matcher: isMember, routes: [] });
  await site.publish({ site: siteBlock({}, audience, loader("offers")) });
  for (const [cookie, to] of [
    ["member=1", "/members"],
    ["member=0", "/everyone"],
  ]) {
    assert.equal((await site.get("/offer", { cookie })).headers.get("location"), to);
  }
});

test("process.env has none of our tokens", async () => {
  assert.deepEqual(await site.invoke("site/loaders/variables.ts"), []);
});
