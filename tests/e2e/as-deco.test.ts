// Rules of routing, the head, apps and the context that sites have come to rely on.

import assert from "node:assert/strict";
import { test } from "node:test";
import {
  block,
  json,
  loader,
  matcher,
  page,
  routes,
  section,
  siteBlock,
  text,
  variants,
} from "./support/blocks.ts";
import { elements, errorsIn, shown } from "./support/html.ts";
import { buildSite, startSite } from "./support/site.ts";

const site = await startSite(
  {},
  await buildSite({
    "sections/Tags.tsx": `
      import { Head } from "$fresh/runtime.ts";
      const Title = ({ text }) => <title lang="pt">{text}</title>;
      export default ({ name }) => (
        <Head>
          <><meta key="k" name="keyed" content={name} /><meta name="plain" content={name} /></>
          <script type="text/plain" dangerouslySetInnerHTML={{ __html: "<title>" + name + "</title>" }} />
          <Title text={name} />
        </Head>
      );`,
    "handlers/listing.ts": `export default () => (_, { state }) =>
      Response.json(state.routes.map((route) => [route.pathTemplate, route.handler.value?.__resolveType]));`,
    "loaders/passing.ts": `export default ({ to, extras }) => [{
      pathTemplate: "/passed",
      handler: { value: { __resolveType: "website/handlers/redirect.ts", to: to + extras.length } },
    }];`,
    "loaders/reads.ts": `
      export const cache = "stale-while-revalidate";
      export default async ({ what }, _request, ctx) => {
        if (what === "url") return ctx.url.search;
        if (what === "state") return (await ctx.release.state()).Greeting.word;
        ctx.vary.shouldCache = false;
        return "withheld";
      };`,
    "sections/Allowed.tsx": `
      import { PAGE_CACHE_ALLOWED_KEY } from "@deco/deco/blocks";
      export const loader = (_props, request, ctx) => {
        ctx.bag.set(PAGE_CACHE_ALLOWED_KEY, true);
        return { user: request.headers.get("cookie") };
      };
      export default ({ user }) => <samp>{user}</samp>;`,
    "apps/inner.ts": `
      const seen = { default: (_props, _request, ctx) => ctx.name };
      export default (state) => ({ state, manifest: { loaders: { "inner/loaders/seen.ts": seen } } });`,
    "apps/outer.ts": `
      import inner from "./inner.ts";
      const probed = [];
      const client = new Proxy({}, { get: (_, name) => { throw new Error(probed.push(name)); } });
      const probes = { default: () => probed.map(String) };
      import website from "apps/website/mod.ts";
      export default () => ({
        state: {},
        manifest: { loaders: { "outer/loaders/probes.ts": probes } },
        dependencies: [inner({ name: "first" }), inner({ name: "second" }), website({ client })],
      });`,
  }),
);

const redirect = (from: string, to: string) =>
  block("website/loaders/redirect.ts", { redirect: { from, to } });
const location = async (path: string) => (await site.get(path)).headers.get("location");
const policy = async (path: string) => (await site.get(path)).headers.get("cache-control") ?? "";

test("a trailing slash is redirected away, never to another host", async () => {
  assert.equal(await location("/a/b//?c=/"), "/a/b?c=/");
  assert.equal(await location("//other.test/"), "/other.test");
});

test("a redirect's source is compared as it is written", async () => {
  const sources = [
    "/live#top",
    "/live ",
    "https://old.test/live",
    "/x/../live",
    "http://old.test/*",
  ];
  await site.publish({
    Live: page("/live", text("live")),
    ...Object.fromEntries(sources.map((from, index) => [`R${index}`, redirect(from, "/live")])),
  });
  assert.deepEqual(shown(await site.html("/live")), ["live"]);
  assert.equal((await site.get("/nowhere")).status, 404);
});

test("a missing reference costs routes nothing, and handlers see them all", async () => {
  const gone = loader("removed");
  const listing = routes(["/list", block("site/handlers/listing.ts")], ["/broken", block("Gone")]);
  await site.publish({
    site: siteBlock({}, loader("passing", { to: "/n", extras: [gone, "kept"], gone }), listing),
  });
  assert.equal(await location("/passed"), "/n1");
  const listed = Object.fromEntries(JSON.parse(await site.html("/list")));
  assert.equal(listed["/live"], "website/handlers/fresh.ts");
  assert.equal(listed["/passed"], "website/handlers/redirect.ts");
  assert.equal((await site.get("/broken")).status, 500);
});

test("the last title stays, and the last tag of each key", async () => {
  const path = await site.publishPage(...["a", "b"].map((name) => section("Tags", { name })));
  const head = elements(await site.html(path)).filter(({ isInHead }) => isInHead);
  const of = (test: (tag) => boolean) =>
    head.filter(test).map((it) => it.attributes.content ?? it.text);
  assert.deepEqual(
    of(({ tag }) => tag === "title"),
    ["b"],
  );
  assert.deepEqual(
    of(({ attributes }) => attributes.name === "keyed"),
    ["b"],
  );
  assert.deepEqual(
    of(({ attributes }) => attributes.name === "plain"),
    ["a", "b"],
  );
  assert.equal(of(({ attributes }) => attributes.type === "text/plain").length, 2);
});

test("SEO takes props of any type", async () => {
  const odd = {
    title: 2024,
    description: {},
    image: 3,
    openGraphConfig: "",
    noIndexing: "yes",
    canonical: false,
  };
  for (const version of ["Seo", "SeoV2"]) {
    const html = await site.show(block(`website/sections/Seo/${version}.tsx`, odd));
    assert.deepEqual([elements(html, "title")[0].text, errorsIn(html)], ["2024", []]);
    assert.ok(html.includes("noindex") && !html.includes("canonical"));
  }
});

test("an unmatched flag keeps its place in a list", async () => {
  const html = await site.show(json([text("a"), variants([matcher("never"), text("b")])]));
  assert.equal(JSON.parse(shown(html)[0]).length, 2);
});

test("the first install of an app wins, and its state is never probed", async () => {
  await site.publish({ Outer: block("site/apps/outer.ts") });
  assert.equal(await site.invoke("inner/loaders/seen.ts"), "first");
  assert.deepEqual(await site.invoke("outer/loaders/probes.ts"), []);
});

test("a cached loader follows what it reads from its context", async () => {
  const reading = (what: string) => site.publishPage(json(loader("reads", { what })));
  const byUrl = await reading("url");
  for (const query of ["?a", "?b"])
    assert.deepEqual(shown(await site.html(byUrl + query)), [`"${query}"`]);
  const byState = await reading("state");
  for (const word of ["oi", "olá"]) {
    await site.publish({ Greeting: { word } });
    assert.deepEqual(shown(await site.html(byState)), [`"${word}"`]);
  }
  assert.match(await policy(await reading("vary")), /^no-store/);
});

test("a missing reference, even in a global section, leaves pages public", async () => {
  await site.publish({ site: siteBlock({ global: [block("Removed"), json(loader("removed"))] }) });
  assert.match(await policy("/live"), /^public/);
  await site.publish({ Removed: text("back") });
  assert.deepEqual(shown(await site.html("/live")), ["back", "live"]);
});

test("a page that an app allows is public for those who have no cookies, and only them", async () => {
  const path = await site.publishPage(section("Allowed"));
  const { headers } = await site.get(path);
  assert.match(`${headers.get("cache-control")} ${headers.get("vary")}`, /^public.* cookie/);
  assert.match((await site.get(path, { cookie: "ana" })).headers.get("cache-control"), /^no-store/);
});
