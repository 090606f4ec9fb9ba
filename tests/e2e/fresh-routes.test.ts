// The site's own `routes/` folder.

import assert from "node:assert/strict";
import { test } from "node:test";
import { page, text } from "./support/blocks.ts";
import { shown, valuesOf } from "./support/html.ts";
import { buildSite, startSite } from "./support/site.ts";

const says = (name: string, more = "") => `${more}
  export const handler = { GET: (_, ctx) => Response.json([${JSON.stringify(name)}, ctx.params]) };`;
const layout = (name: string, more = "") => `${more}
  export default ({ Component }) => <div data-around="${name}"><Component /></div>;`;
const PAGE = `export default ({ params }) => <samp>{params.id ?? "page"}</samp>;`;
const skipping = (what: string) => `export const config = { ${what}: true };`;

const site = await startSite(
  { VITRINE_RENDER_TIMEOUT_MS: "3000" },
  await buildSite({
    "routes/shop/[...rest].ts": says("rest"),
    "routes/shop/[id].ts": says("one"),
    "routes/shop/(sale)/new.ts": says("new"),
    "routes/shop/index.ts": says("index"),
    "routes/docs/[[version]]/intro.ts": says("intro"),
    "routes/promoção.ts": says("accented"),
    "routes/old.ts": says("moved", `export const config = { routeOverride: "/n/:id(\\\\d+)?" };`),
    "routes/shop/(_parts)/hidden.ts": says("hidden"),
    "routes/index.tsx": PAGE,
    "routes/[...catchall].tsx": `export { default, handler } from "$live/routes/[...catchall].tsx";`,
    "routes/live/[...all].ts": says("shadow"),
    "routes/cors.ts": `export const handler = { OPTIONS: () => new Response("asked") };`,

    "routes/_layout.tsx": layout("root"),
    "routes/blog/_layout.tsx": layout("blog"),
    "routes/blog/[id].tsx": PAGE,
    "routes/blog/bare.tsx": PAGE + skipping("skipInheritedLayouts"),
    "routes/blog/print/_layout.tsx": layout("print", skipping("skipInheritedLayouts")),
    "routes/blog/print/index.tsx": PAGE + skipping("skipAppWrapper"),
    "routes/later.tsx": `
      export default async (request, ctx) => {
        if (ctx.url.search) return Response.redirect(new URL("/shop", request.url), 302);
        return <samp>{await Promise.resolve(request.method)}</samp>;
      };`,
    "routes/made.tsx": `
      export const handler = (_, ctx) => ctx.render("<b>", { status: 201, headers: { "x-a": "1" } });
      export default ({ data }) => <samp>{data}</samp>;`,

    "routes/_404.tsx": "export default ({ data }) => <samp>lost {data}</samp>;",
    "routes/_500.tsx": "export default ({ error }) => <samp>sorry: {error.message}</samp>;",
    "routes/gone.ts": `export const handler = (_, ctx) => ctx.renderNotFound("hat");`,
    "routes/throws.ts": `export const handler = () => { throw new Error("no stock"); };`,
    "routes/silent.ts": "export const handler = () => new Promise(() => {});",
    "routes/unparsable.tsx": "export default () => <p>;",
    "routes/locked/_middleware.ts": `import "./missing.ts"; export const handler = (_, ctx) => ctx.next();`,
    "routes/locked/index.ts": says("secret"),
  }),
);
await site.publish({ Home: page("/", text("saved home")), Other: page("/other", text("other")) });

const answer = async (path: string) => JSON.parse(await site.html(path));

test("a path finds the most specific file", async () => {
  assert.deepEqual(await answer("/shop"), ["index", {}]);
  assert.deepEqual(await answer("/shop/new"), ["new", {}]);
  assert.deepEqual(await answer("//shop//a%20b"), ["one", { id: "a%20b" }]);
  assert.deepEqual(await answer("/shop/a/b"), ["rest", { rest: "a/b" }]);
  assert.deepEqual(await answer("/shop/hidden"), ["one", { id: "hidden" }]);
  assert.deepEqual(await answer("/docs/intro"), ["intro", { version: "" }]);
  assert.deepEqual(await answer("/docs/v2/intro"), ["intro", { version: "v2" }]);
  assert.deepEqual(await answer("/promoção"), ["accented", {}]);
  assert.deepEqual(await answer("/n/7"), ["moved", { id: "7" }]);
  assert.equal((await site.get("/old")).status, 404);
});

test("deco keeps the home page and the catch-all, and the engine its own routes", async () => {
  assert.deepEqual(shown(await site.html("/")), ["saved home"]);
  assert.deepEqual(shown(await site.html("/other")), ["other"]);
  assert.deepEqual(await answer("/live/x"), ["shadow", { all: "x" }]);
  assert.equal((await site.get("/live/catalog")).status, 401);
});

test("a route gets the methods that it names, OPTIONS among them", async () => {
  assert.equal((await site.request("/cors", { method: "OPTIONS" })).body, "asked");
  const refused = await site.post("/shop", {});
  assert.deepEqual([refused.status, refused.headers.get("allow")], [405, "GET, HEAD"]);
  assert.equal((await site.request("/other", { method: "OPTIONS" })).status, 204);
});

test("layouts nest by folder, inside _app, until one opts out", async () => {
  const around = async (path: string) => {
    const html = await site.html(path);
    return [valuesOf(html, "data-layout").length, ...valuesOf(html, "data-around"), ...shown(html)];
  };
  assert.deepEqual(await around("/blog/hats"), [1, "root", "blog", "hats"]);
  assert.deepEqual(await around("/blog/bare"), [1, "page"]);
  assert.deepEqual(await around("/blog/print"), [0, "print", "page"]);
  assert.deepEqual(await around("/other"), [1, "root", "other"]);
});

test("a component may wait, answer by itself, or be rendered with data", async () => {
  assert.deepEqual(shown(await site.html("/later")), ["GET"]);
  assert.equal((await site.get("/later?away")).status, 302);
  const made = await site.get("/made");
  assert.deepEqual([made.status, made.headers.get("x-a"), shown(made.body)], [201, "1", ["<b>"]]);
});

test("_404 answers renderNotFound, and _500 a route that fails", async () => {
  const outcome = async (path: string) => {
    const { status, body } = await site.get(path);
    return `${status} ${shown(body)}`;
  };
  assert.equal(await outcome("/gone"), "404 lost hat");
  assert.equal(await outcome("/throws"), "500 sorry: no stock");
  assert.equal(await outcome("/silent"), "500 sorry: no answer within 3000 ms");
  assert.match(await outcome("/unparsable"), /^500 sorry: routes\/unparsable.tsx:1/);
  assert.match(await outcome("/locked"), /^500 sorry: routes\/locked\/_middleware.ts:1/);
  await site.logged(/^no stock$/);
});
