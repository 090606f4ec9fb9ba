// What the site's middleware can and cannot do to access and to the caches.

import assert from "node:assert/strict";
import { test } from "node:test";
import { bearer } from "../support/client.ts";
import { json, loader, page, text } from "./support/blocks.ts";
import { shown } from "./support/html.ts";
import { buildSite, inlineLink, READ_TOKEN, startSite } from "./support/site.ts";

const site = await startSite(
  { VITRINE_RENDER_TIMEOUT_MS: "2000" },
  await buildSite({
    "routes/_middleware.ts": `
      export async function handler(request, ctx) {
        const does = (what) => ctx.url.searchParams.has(what);
        if (ctx.url.pathname.startsWith("/staff")) return new Response("no", { status: 403 });
        if (does("older")) return Response.json(await ctx.state.invoke("site/loaders/props.ts", ctx.state.global));
        if (does("echo")) return Response.json([request.url, ...request.headers]);
        if (does("cookie")) {
          const user = request.headers.get("cookie");
          if (user) ctx.state.global = { user: does("opaque") ? () => user : user };
        }
        if (does("language")) request.headers.get("accept-language");
        if (does("peek")) await request.text();
        const response = await ctx.next();
        response.headers.set("x-for", ctx.destination);
        if (does("policy")) response.headers.set("content-security-policy", "img-src *");
        if (does("sign")) response.headers.append("set-cookie", "a=1");
        return does("rewrite") ? new Response((await response.text()) + "!", response) : response;
      }`,
    "routes/staff.ts": `export const handler = () => new Response("orders");`,
    "routes/shared.ts": `export const handler = () => new Response("", { headers: { "cache-control": "public" } });`,
    "routes/members/_middleware.ts": `export { config } from "$live/routes/_middleware.ts"; export const handler = () => new Response("no", { status: 403 });`,
    "static/members/list.txt": "names",
    "loaders/user.ts": `
      export const cache = "stale-while-revalidate";
      export const cacheKey = () => "";
      export default (_props, _request, { user = "nobody" }) => (user.call ? user() : user);`,
  }),
);
await site.publish({
  Plain: page("/plain", text("plain")),
  User: page("/user", json(loader("user"))),
  Stuck: page("/stuck", text("drawn"), json(loader("never"))),
});

const header = async (path: string, name: string) => (await site.get(path)).headers.get(name) ?? "";

test("it never sees our tokens, and does see the site's own", async () => {
  const headers = { ...bearer(READ_TOKEN), cookie: `vitrine_session=${READ_TOKEN}; a=1` };
  for (const path of ["/plain", "/live/invoke/x", "/deco/render"]) {
    const { body } = await site.get(`${path}?echo&token=${READ_TOKEN}`, headers);
    assert.ok(body.includes("a=1") && !body.includes(READ_TOKEN), body);
  }
  assert.match((await site.get("/plain?echo&token=mine", bearer("own"))).body, /=mine.*Bearer own/);
});

test("it does not run for closed routes, and cannot lift a link's sandbox", async () => {
  for (const path of ["/.decofile", "/live/previews/Plain", "/mcp"]) {
    assert.equal((await site.get(`${path}?echo`)).status, 401);
  }
  const policy = await header(`${inlineLink(text("x"))}&policy`, "content-security-policy");
  assert.match(policy, /^img-src \*, sandbox/);
});

test("a folder's middleware guards its static files", async () => {
  assert.equal((await site.get("/members/list.txt")).status, 403);
  assert.equal((await site.get("/%6dembers/list.txt")).status, 403);
  assert.equal(await header("/robots.txt", "x-for"), "static");
});

test("what it reads decides who may keep the response", async () => {
  assert.match(await header("/plain", "cache-control"), /^public/);
  assert.match(await header("/plain", "server-timing"), /hit/);
  assert.match(await header("/plain?language", "vary"), /accept-language/);
  assert.match(await header("/plain?sign", "cache-control"), /^no-store/);
  const signedIn = { cookie: "ana" };
  const policyOf = async (path: string) =>
    (await site.get(path, signedIn)).headers.get("cache-control") ?? "";
  assert.match(await policyOf("/plain?cookie"), /^no-store/);
  assert.match(await policyOf("/shared?cookie"), /^no-store/);
  assert.match(await policyOf("/robots.txt?cookie"), /^private/);
});

test("its state never reaches another visitor through a cache", async () => {
  for (const path of ["/user?cookie", "/user?cookie&opaque"]) {
    for (const user of ["nobody", "ana", "bia", "nobody", "ana"]) {
      const html = await site.html(path, user === "nobody" ? {} : { cookie: user });
      assert.deepEqual(shown(html), [`"${user}"`]);
    }
  }
});

test("an ETag holds only for a body that it left alone", async () => {
  const etag = await header("/plain", "etag");
  assert.equal((await site.get("/plain", { "if-none-match": etag })).status, 304);
  const rewritten = await site.get("/plain?rewrite", { "if-none-match": etag });
  assert.deepEqual([rewritten.status, rewritten.headers.get("etag")], [200, null]);
  assert.ok(rewritten.body.endsWith("</html>!"));
});

test("a body that it has read still reaches the loader", async () => {
  assert.deepEqual(await site.invoke("site/loaders/props.ts?peek", { a: 1 }), { a: 1 });
});

test("a loader that uses up the page's time does not use up the middleware's", async () => {
  const { status, body, headers } = await site.get("/stuck");
  assert.deepEqual([status, shown(body)[0], headers.get("x-for")], [200, "drawn", "route"]);
});

test("it sees the path that routes are matched by", async () => {
  assert.equal((await site.get("//staff")).status, 403);
});

test("its state has what older versions of deco put there", async () => {
  assert.equal(await site.html("/plain?older"), "{}");
});
