// What sites set in fresh.config.ts and main.ts.

import assert from "node:assert/strict";
import { test } from "node:test";
import { vitrine } from "../support/command.ts";
import { writeSite } from "../support/temp-site.ts";
import { lazy, page, section, siteBlock, text } from "./support/blocks.ts";
import { elements, linksIn, shown, valuesOf } from "./support/html.ts";
import { buildSite, startSite } from "./support/site.ts";

const CONFIGURED = {
  "fresh.config.ts": `
    import { defineConfig } from "$fresh/server.ts";
    import twind from "$fresh/plugins/twind.ts";
    import { plugins } from "deco/plugins/deco.ts";
    import theme from "https://unreachable.invalid/theme.ts";
    import broken from "./plugins/broken.ts";
    import chat from "./plugins/chat/mod.ts";
    import manifest from "./manifest.gen.ts";
    Deno.serve(() => {});
    const languageOf = (url) => url.searchParams.get("lang") ?? "pt-BR";
    const stamp = { handler: async (_, ctx) => {
      const response = await ctx.next();
      response.headers.append("x-by", "option");
      return response;
    } };
    const deco = plugins({
      manifest,
      htmx: true,
      middlewares: [{ path: "/", middleware: stamp }],
      visibilityOverrides: { "site/loaders/props.ts": "private" },
      ErrorFallback: ({ error }) => error.message.length && "Try later",
    });
    export default defineConfig({
      plugins: [...deco, twind(theme), broken(), chat("hello")],
      async render(ctx, render) {
        ctx.lang = languageOf(ctx.url);
        render();
      },
    });`,
  "plugins/broken.ts": `export default () => ({ name: "broken", routes: missing() });`,
  "plugins/chat/mod.ts": `
    import Page from "./Page.tsx";
    export default (greeting) => ({
      name: "chat",
      routes: [{ path: "chat/[room]", component: Page, handler: (_, ctx) => ctx.render(greeting) }],
      middlewares: [{ path: "/chat", middleware: { handler: (_, ctx) => {
        ctx.state.user = "ana";
        return ctx.next();
      } } }],
      islands: { baseLocation: import.meta.url, paths: ["./Bubble.tsx"] },
    });`,
  "plugins/chat/Page.tsx": `
    import Bubble from "./Bubble.tsx";
    export default ({ data, params, state }) => <Bubble text={[data, state.user, params.room].join()} />;`,
  "plugins/chat/Bubble.tsx": "export default ({ text }) => <samp>{text}</samp>;",
};

const site = await startSite({}, await buildSite(CONFIGURED));
await site.publish({
  site: siteBlock({ flavor: undefined }),
  Home: page("/", lazy(text("later")), section("Throws")),
});

test("render sets the language of each page, as text", async () => {
  const language = async (path: string) => valuesOf(await site.html(path), "lang");
  assert.deepEqual(await language("/"), ["pt-BR"]);
  assert.deepEqual(await language('/?lang=es"><b'), ['es"><b']);
  assert.deepEqual(await language("/chat/1"), ["pt-BR"]);
});

test("the options of deco's plugin hold", async () => {
  const { body, headers } = await site.get("/");
  assert.equal(linksIn(body).length, 1);
  assert.match(body, /Try later/);
  assert.equal(headers.get("x-by"), "option");
  assert.equal((await site.get("/live/invoke/site/loaders/props.ts")).status, 403);
});

test("a plugin brings routes, middleware and islands, whatever the others do", async () => {
  const html = await site.html("/chat/42");
  assert.deepEqual(shown(html), ["hello,ana,42"]);
  assert.ok(valuesOf(html, "href").some((href) => href.includes("/Bubble-")));
  await site.logged(/^a plugin: missing/);
});

test("check names a plugin that has no effect", async () => {
  const { stdout } = await vitrine(["check", writeSite(CONFIGURED), "--offline", "--json"]);
  const named = JSON.parse(stdout).findings.filter(({ code }) => code === "no_effect");
  assert.equal(named.length, 1);
  assert.match(named[0].message, /^fresh.config.ts: the plugin twind has no effect/);
});

test("without Fresh, the Layout of the htmx bindings wraps pages, and slashes stay", async () => {
  const bare = await startSite(
    {},
    await buildSite({
      "main.ts": `
        import { Deco } from "@deco/deco";
        import { bindings as HTMX } from "@deco/deco/htmx";
        import { Layout } from "./_app.tsx";
        const deco = await Deco.init({ bindings: HTMX({ Layout }) });
        Deno.serve({ handler: deco.fetch.bind(deco) });`,
      "_app.tsx": `
        import { Head } from "@deco/deco/htmx";
        export const Layout = ({ revision, children }) => (
          <><Head><link rel="stylesheet" href={"/styles.css?revision=" + revision} /></Head>{children}</>
        );`,
    }),
  );
  const revision = await bare.publish({ Slashed: page("/a/", text("a")) });
  const html = await bare.html("/a/");
  const [link] = elements(html, "link");
  assert.deepEqual(
    [link.attributes.href, link.isInHead],
    [`/styles.css?revision=${revision}`, true],
  );
  assert.deepEqual(shown(html), ["a"]);
});

test("a config in main.ts can ask for trailing slashes", async () => {
  const slashed = await startSite(
    {},
    await buildSite({
      "main.ts": `import { start } from "$fresh/server.ts";
        await start({}, { router: { trailingSlash: true } });`,
    }),
  );
  await slashed.publish({ Slashed: page("/a/", text("a")) });
  const { status, headers } = await slashed.get("/a?b=1");
  assert.deepEqual([status, headers.get("location")], [308, "/a/?b=1"]);
  assert.deepEqual(shown(await slashed.html("/a/")), ["a"]);
  assert.equal((await slashed.get("/robots.txt")).status, 200);
});

test("a guard that cannot load closes the site, however the config adds it", async () => {
  const files = {
    "main.ts": `import { start } from "$fresh/server.ts"; import config from "./fresh.config.ts";
      await start({}, { ...config, server: { port: 80 } });`,
    "fresh.config.ts": `import guard from "./guard.ts"; import more from "./more.ts";
      const plugins = [];
      plugins.push(guard);
      export default { ...more, plugins };`,
    "guard.ts": `throw new Error("no passwords"); export default { name: "guard", middlewares: [] };`,
    "more.ts": "export default {};",
  };
  const guarded = await startSite({}, await buildSite(files));
  assert.equal((await guarded.get("/robots.txt")).status, 500);
  assert.equal((await guarded.get("/health")).status, 200);
  const { stdout } = await vitrine(["check", writeSite(files), "--offline", "--json"]);
  assert.match(stdout, /fresh.config.ts: more is not read/);
});

test("a render option that fails costs only the language", async () => {
  const files = { "fresh.config.ts": `import render from "./gone.ts"; export default { render };` };
  const plain = await startSite({}, await buildSite(files));
  const html = await plain.html(await plain.publishPage(text("a")));
  assert.deepEqual([valuesOf(html, "lang"), valuesOf(html, "data-layout")], [["en"], ["true"]]);
});
