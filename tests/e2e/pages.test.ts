import assert from "node:assert/strict";
import { test } from "node:test";
import { eventually } from "../support/eventually.ts";
import { startBackend } from "./support/backend.ts";
import {
  block,
  either,
  loader,
  matcher,
  page,
  routes,
  section,
  siteBlock,
  text,
} from "./support/blocks.ts";
import { elements, errorsIn, metas, shown } from "./support/html.ts";
import { startSite } from "./support/site.ts";

const [site, endpoint] = [await startSite(), await startBackend()];

const param = (name: string) => text(block("website/functions/requestToParam.ts", { param: name }));
const redirect = (from: string, to: string, more: object = {}) =>
  block("website/loaders/redirect.ts", { redirect: { from, to, ...more } });
const greet = (word: string) => block("site/handlers/greet.ts", { word });
const configure = (props: object = {}, ...more: object[]) =>
  site.publish({ site: siteBlock(props, ...more) });

await site.publish({
  "a wildcard": page("/shop/*", text("wildcard")),
  "b parameter": page("/shop/:slug", text("parameter"), param("slug")),
  "c literal": page("/shop/sale", text("literal")),
  "d two": page("/shop/:slug/:size", param("slug"), param("size")),
  Accented: page("/promoção de verão", text("accented")),
  Home: page("/", text("home")),
  Sale: page("/sale", text("sale")),
  Missing: page("/missing", text(loader("answers"))),
  Temporary: redirect("/temporary", "/sale"),
  Permanent: redirect("/permanent", "https://shop.example/?from=old", { type: "permanent" }),
  Discarding: redirect("/discarding", "/sale", { discardQueryParameters: true }),
  Filled: redirect("/item/:slug", "/shop/:slug/large"),
  Exact: redirect("/sale?old=1", "/", { discardQueryParameters: true }),
  AccentedRedirect: redirect("/liquidação", "/promoção"),
});

async function redirectOf(path: string): Promise<[number, string | null]> {
  const { status, headers } = await site.get(path);
  return [status, headers.get("location")];
}

test("a literal route beats a parameter, which beats a wildcard", async () => {
  assert.deepEqual(shown(await site.html("/shop/sale")), ["literal"]);
  assert.deepEqual(shown(await site.html("/shop/hat")), ["parameter", "hat"]);
  assert.deepEqual(shown(await site.html("/shop/hat/small?x=1")), ["hat", "small"]);
  assert.deepEqual(shown(await site.html("/shop/a/b/c")), ["wildcard"]);
});

test("a path with accents and spaces is found as a browser asks for it", async () => {
  assert.deepEqual(shown(await site.html("/promoção de verão")), ["accented"]);
  assert.deepEqual(await redirectOf("/liquidação"), [307, encodeURI("/promoção")]);
});

test("a path with no route is 404, and static files come before routes", async () => {
  await site.publish({ Robots: page("/robots.txt", text("page")) });
  for (const path of ["/nowhere", "/%E0%A4%A", "/deno.json"]) {
    assert.equal((await site.get(path)).status, 404, path);
  }
  assert.equal(await site.html("/robots.txt"), "User-agent: *\n");
});

test("HEAD answers as GET does, without the body", async () => {
  const path = await site.publishPage(text(loader("location")), section("Form"));
  const { status, headers, body } = await site.request(path, { method: "HEAD" });
  assert.deepEqual([status, body], [200, ""]);
  assert.match(headers.get("content-type") ?? "", /^text\/html/);
});

test("a publish adds, moves and removes a page at once", async () => {
  await site.publish({ Moving: page("/here", text("moving")) });
  assert.deepEqual(shown(await site.html("/here")), ["moving"]);
  await site.publish({ Moving: page("/there", text("moving")) });
  assert.equal((await site.get("/here")).status, 404);
  assert.deepEqual(shown(await site.html("/there")), ["moving"]);
  await site.publish({ Moving: null });
  assert.equal((await site.get("/there")).status, 404);
});

test("a redirect is 307 or 301, fills parameters, and keeps the query unless told not to", async () => {
  assert.deepEqual(await redirectOf("/temporary?a=1"), [307, "/sale?a=1"]);
  assert.deepEqual(await redirectOf("/permanent?a=1"), [301, "https://shop.example/?from=old&a=1"]);
  assert.deepEqual(await redirectOf("/discarding?a=1"), [307, "/sale"]);
  assert.deepEqual(await redirectOf("/item/hat"), [307, "/shop/hat/large"]);
});

test("a redirect from a path and query beats the page at that path", async () => {
  assert.deepEqual(await redirectOf("/sale?old=1"), [307, "/"]);
  assert.deepEqual(shown(await site.html("/sale?old=2")), ["sale"]);
});

test("a loader's redirect or not-found becomes the page's response", async () => {
  const path = await site.publishPage(text("unseen"), text(loader("answers", { to: "/sale" })));
  assert.deepEqual(await redirectOf(path), [307, `${site.url}/sale`]);
  assert.equal((await site.get("/missing")).status, 404);
});

test("ctx.response sets the page's status and headers", async () => {
  const responds = loader("responds", { status: 410, headers: [["x-note", "gone"]] });
  const { status, headers, body } = await site.get(await site.publishPage(text(responds)));
  assert.deepEqual([status, headers.get("x-note"), shown(body)], [410, "gone", ["responded"]]);
});

test("a site handler gets the route's parameters and the request, and gives the response", async () => {
  await configure({}, routes(["/greet/:name", greet("hi")], ["/mute", greet("")]));
  const { status, headers, body } = await site.request("/greet/ann", { method: "PUT", body: "!" });
  assert.deepEqual([status, headers.get("x-handled"), body], [202, "yes", "hi ann by PUT !"]);
  const failed = await site.get("/mute");
  assert.equal(failed.status, 500);
  assert.doesNotMatch(failed.body, /has no word/);
});

test("highPriority beats a more specific route", async () => {
  await configure({}, routes(["/shop/:name", greet("first"), { highPriority: true }]));
  assert.equal((await site.get("/shop/sale")).body, "first sale by GET");
});

test("an audience's routes are only for visitors that it matches", async () => {
  const audience = block("website/flags/audience.ts", {
    matcher: matcher("cookie", { name: "beta", value: "1" }),
    routes: [{ pathTemplate: "/beta/:name", handler: { value: greet("beta") } }],
  });
  await configure({}, audience);
  for (const _ of ["first", "again"]) {
    assert.equal((await site.get("/beta/ann", { cookie: "beta=1" })).status, 202);
    assert.equal((await site.get("/beta/ann")).status, 404);
  }
});

test("routes whose loader failed cost no other route, and return when it recovers", async () => {
  const source = Object.assign(endpoint(), { status: 503 });
  await configure({}, loader("routes", { url: source.url, path: "/listed/:name" }));
  assert.deepEqual(shown(await site.html("/")), ["home"]);
  source.status = 200;
  await eventually(async () => assert.equal((await site.get("/listed/ann")).status, 202));
});

test("the theme comes first, then the global sections, then the page's own", async () => {
  await site.publish({ Banner: text("banner") });
  await configure({ theme: text("theme"), global: [block("Banner"), text("chat")] });
  assert.deepEqual(shown(await site.html("/")), ["theme", "banner", "chat", "home"]);
  await site.publish({ Banner: text("new banner") });
  assert.deepEqual(shown(await site.html("/")), ["theme", "new banner", "chat", "home"]);
});

test("a global section behind a pathname matcher has each page's own variant", async () => {
  const onSale = matcher("pathname", { case: { type: "Equals", pathname: "/sale" } });
  await configure({ global: [either(onSale, text("discount"), text("usual"))] });
  assert.deepEqual(shown(await site.html("/sale")), ["discount", "sale"]);
  assert.deepEqual(shown(await site.html("/")), ["usual", "home"]);
});

test("a broken theme or global section costs only itself", async () => {
  await configure({ theme: block("No theme"), global: [section("Throws"), text("chat")] });
  const html = await site.html("/");
  assert.deepEqual(shown(html), ["chat", "home"]);
  assert.deepEqual(errorsIn(html), ["dangling", "render_failed"]);
});

test("the error page is shown with the status that site code threw", async () => {
  await configure({ errorPage: page("/error", text("so sorry")) });
  const { status, body, headers } = await site.get("/missing");
  assert.deepEqual([status, shown(body)], [404, ["so sorry"]]);
  assert.match(headers.get("cache-control") ?? "", /no-store/);
});

test("SEO tags take the app's defaults and templates, and lose their markup", async () => {
  await configure({ seo: { titleTemplate: "%s | Shop", description: "Hats", favicon: "/f.ico" } });
  for (const version of ["Seo", "SeoV2"]) {
    const seo = block(`website/sections/Seo/${version}.tsx`, {
      title: '<b>Caps</b> & "more"',
      image: "/cap.png",
      noIndexing: true,
    });
    await site.publish({ Searched: { ...page("/searched"), seo } });
    const html = await site.html("/searched");
    assert.equal(elements(html, "title")[0].text, 'Caps & "more" | Shop');
    assert.deepEqual(metas(html, "description"), ["Hats"]);
    assert.deepEqual(metas(html, "og:image"), ["/cap.png"]);
    assert.deepEqual(metas(html, "robots"), ["noindex, nofollow"]);
    assert.ok(elements(html, "link").some(({ attributes }) => attributes.href === "/f.ico"));
  }
});

test("linked data cannot end its script", async () => {
  const name = "</script><samp>injected</samp>";
  const seo = block("website/sections/Seo/Seo.tsx", { jsonLDs: [{ name }] });
  const html = await site.html(await site.publishPage(seo));
  const data = elements(html, "script").find(({ attributes }) => attributes.type?.endsWith("json"));
  assert.deepEqual([JSON.parse(data?.text ?? "").name, shown(html)], [name, []]);
});
