// What docs/compatibility.md says of loaders, flags, apps and pages.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { getText } from "../support/client.ts";
import { startServer } from "../support/command.ts";
import { page, SITE_BLOCK, text, writeSite } from "../support/temp-site.ts";

const ref = (key: string, props: object = {}): object => ({ __resolveType: key, ...props });
const counted = (name: string): object => ref("site/loaders/count.ts", { name });
const lazy = (section: object): object => ref("website/sections/Rendering/Lazy.tsx", { section });
const flag = (matcher: object, whenTrue: object, whenFalse: object): object =>
  ref("website/flags/flag.ts", { matcher, true: whenTrue, false: whenFalse });

const site = writeSite(
  {
    "apps/site.ts": `import website from "apps/website/mod.ts";
      import manifest from "../manifest.gen.ts";
      const middleware = (props, _request, ctx) => {
        if (props.mark) ctx.response.headers.append("x-wrapped", props.mark);
        return ctx.next();
      };
      export default (state) => ({ state, manifest, middleware, dependencies: [website(state)] });`,
    "loaders/count.ts": `const runs = {}; export default ({ name }) => runs[name] = (runs[name] ?? 0) + 1;`,
    "loaders/cached.ts": `export const cache = "stale-while-revalidate"; let runs = 0;
      export default ({ id }, request) => [id, request.headers.get("x-shop"), ++runs];`,
    "loaders/echo.ts": "export default ({ value }) => value;",
    "loaders/throws.ts": `export default () => { throw new Error("down"); };`,
    "loaders/calls.ts": `export default (_props, _request, ctx) =>
      ctx.invoke("site/loaders/throws.ts").then(() => "resolved", () => "rejected");`,
    "loaders/once.ts": `let runs = 0; export default (_props, _request, ctx) =>
      ctx.get({ __resolveType: "once", key: "k", func: () => ++runs });`,
    "loaders/caches.ts": `const cache = await caches.open("images");
      export default async (_props, { url }) => {
        await cache.put(url, new Response("a", { headers: { "cache-control": "max-age=9" } }));
        return [await cache.match(url) ?? "miss", await cache.delete(url), "default" in caches];
      };`,
    "actions/save.ts": "export default () => 1;",
    "matchers/yes.ts": "export default () => true;",
    "sections/Url.tsx": `export const loader = (_props, request) => ({ url: request.url });
      export default ({ url }) => <p>{url}</p>;`,
    "sections/Live.tsx": `export const cache = "no-store"; export const loader = () => ({});
      export default () => <p />;`,
  },
  {
    site: { ...SITE_BLOCK, flavor: { framework: "fresh" } },
    Home: page("/", lazy(text("later"))),
    Flagged: page(
      "/flag",
      text(flag(ref("website/matchers/always.ts"), counted("on"), counted("off"))),
    ),
    Drawn: page(
      "/drawn",
      flag(ref("website/matchers/random.ts", { traffic: 1 }), text(1), text(0)),
    ),
    Marked: page(
      "/marked",
      flag(ref("site/matchers/yes.ts", { mark: "matcher" }), { ...text(1), mark: "plain" }, {}),
      ref("site/sections/Url.tsx", { mark: "section" }),
      text(ref("site/loaders/echo.ts", { mark: "loader" })),
    ),
  },
);
const server = await startServer("serve", site);
after(() => server.kill());

async function invoke(name: string, props: object = {}, headers = {}): Promise<unknown> {
  const init = { method: "POST", headers, body: JSON.stringify(props) };
  return (await fetch(`${server.url}/live/invoke/site/loaders/${name}.ts`, init)).json();
}

function fetchSection(name: string, href = "/"): Promise<Response> {
  const props = JSON.stringify(ref(`site/sections/${name}.tsx`));
  return fetch(
    `${server.url}/deco/render?${new URLSearchParams({ props, href, pathTemplate: "/" })}`,
  );
}

test("a cached loader's key has its props and the headers that it read", async () => {
  assert.deepEqual(await invoke("cached", { id: 1 }), [1, null, 1]);
  assert.deepEqual(await invoke("cached", { id: 1 }, { "x-other": "a" }), [1, null, 1]);
  assert.deepEqual(await invoke("cached", { id: 2 }), [2, null, 2]);
  assert.deepEqual(await invoke("cached", { id: 1 }, { "x-shop": "b" }), [1, "b", 3]);
});

test("a section's own loader leaves its fetch public, unless the section says no-store", async () => {
  assert.match((await fetchSection("Url")).headers.get("cache-control") ?? "", /public/);
  assert.match((await fetchSection("Live")).headers.get("cache-control") ?? "", /no-store/);
});

test("href cannot change the origin that a loader sees", async () => {
  const html = await (await fetchSection("Url", "http://localhost:1/sale?a=1")).text();
  assert.ok(html.includes(`<p>${server.url}/sale?a=1</p>`), html);
});

test("a Fresh site's lazy sections are partials, and no script comes from elsewhere", async () => {
  const html = await getText(`${server.url}/`);
  assert.match(html, /f-partial="\/deco\/render\?[^"]*__at=/);
  assert.match(html, /<script[^>]* src="\/_vitrine\/js\//);
  assert.doesNotMatch(html, /<script[^>]* src="http/);
});

test("a two-way flag resolves only the branch that it takes", async () => {
  await getText(`${server.url}/flag`);
  assert.equal(await invoke("count", { name: "on" }), 2);
  assert.equal(await invoke("count", { name: "off" }), 1);
});

test("sticky cookies stay in Set-Cookie", async () => {
  const { headers } = await fetch(`${server.url}/drawn`);
  assert.match(headers.get("set-cookie") ?? "", /^deco_matcher_/);
  assert.match(headers.get("cache-control") ?? "", /no-store/);
});

test("once runs its function every time", async () => {
  assert.deepEqual([await invoke("once"), await invoke("once")], [1, 2]);
});

test("invoke refuses unknown keys and actions on GET, and ctx.invoke rejects", async () => {
  assert.equal((await fetch(`${server.url}/live/invoke/site/loaders/gone.ts`)).status, 404);
  assert.equal((await fetch(`${server.url}/live/invoke/site/actions/save.ts`)).status, 405);
  assert.equal(await invoke("calls"), "rejected");
});

test("a section serialises without its props", async () => {
  const expected = { metadata: { component: "site/sections/Text.tsx" } };
  assert.deepEqual(await invoke("echo", { value: text("hidden") }), expected);
});

test("app middleware wraps loaders, but not matchers or plain sections", async () => {
  const wrapped = (await fetch(`${server.url}/marked`)).headers.get("x-wrapped");
  assert.deepEqual(wrapped?.split(", ").sort(), ["loader", "section"]);
});

test("the Cache API has Deno's shape and, outside Cloudflare, keeps nothing", async () => {
  assert.deepEqual(await invoke("caches"), ["miss", false, false]);
});
