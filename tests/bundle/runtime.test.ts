import assert from "node:assert/strict";
import { SourceMap, type SourceMapping } from "node:module";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import { bundle, type Files, open, serve, start } from "./support.ts";

const FILES: Files = {
  "deno.json": '{"imports": {"#sdk/": "./sdk/"}}',
  "routes/_app.tsx": `import { defineApp } from "$fresh/server.ts";
    import { asset } from "$fresh/runtime.ts";
    import { Context } from "deco/deco.ts";
    export default defineApp(async () => asset("/a.css?r=" + await Context.active().release.revision()));`,
  "sections/Hooks.tsx": `import { useDevice, useSection } from "jsr:@deco/deco@1.2.3/hooks";
    import { usePartialSection } from "$live/hooks/usePartialSection.ts";
    import { useState } from "https://esm.sh/react@18";
    export default () => [useState(useDevice())[0], useSection({ props: 1 }),
      usePartialSection({ props: 2, mode: "append" })["f-partial"]].join(" ");`,
  "sdk/other.ts": "export const dataLayer = [Math.random()];",
  "loaders/script.ts": `import { useScript } from "@deco/deco/hooks";
    import * as other from "../sdk/other.ts";
    const script = async (text: string, absent?: string) => {
      class Box { value = text; }
      const read = ({ value, ...rest }: Box) => value ?? rest;
      dataLayer.push(read(new Box()), absent);
    };
    const lazy = () => import("https://example.invalid/player.js").then(() => import.meta.url);
    export default ({ text }) => [useScript(script, text, undefined), useScript(lazy), other];`,
  "sdk/slow.ts": "export const slow = await new Promise((done) => setTimeout(done, 5, 1));",
  "sdk/ping.ts": `import { slow } from "./slow.ts"; import { pong } from "./pong.ts";
    export const ping = slow + 1; export const both = () => [ping, pong()];`,
  "sdk/pong.ts": `import { ping } from "./ping.ts"; export const pong = () => ping + 1;`,
  "loaders/cycle.ts": `export default async () => {
    const [a, b] = await Promise.all([import("../sdk/ping.ts"), import("../sdk/pong.ts")]);
    return [...a.both(), b.pong()];
  };`,
  "components/Card.tsx": "export default () => import.meta.url;",
  "sdk/locales/pt.json": '{"hello": "olá"}',
  "loaders/computed.ts": `export default async ({ path, locale }) => locale
    ? (await import(\`../sdk/locales/\${locale}.json\`)).default
    : (await import(\`file://\${Deno.cwd()}\${path}\`)).default();`,
  "loaders/meta.ts": `export default () => [import.meta.url, import.meta.main,
    import.meta.resolve("../a.tsx"), import.meta.resolve("#sdk/b.ts"), import.meta.resolve("site/c.ts")];`,
  "loaders/env.ts": "export default () => Deno.env.toObject();",
  "redirects.csv": "/a,/b",
  "ansi.csv": Buffer.from("/a,/b\n/é,/c\n/d,/e", "latin1"),
  "wide.csv": Buffer.from("\uFEFF/é", "utf16le"),
  "marked.csv": "\uFEFF/é",
  "loaders/bytes.ts": "export default async ({ path }) => [...(await Deno.readFile(path))];",
  ".env": "SECRET=1",
  "loaders/file.ts": "export default ({ path }) => Deno.readTextFile(path);",
  "loaders/bound.ts": `import { RequestContext } from "@deco/deco";
    export default ({ url }) => RequestContext.bind({ signal: AbortSignal.abort() }, fetch)(url);`,
  "loaders/fetch.ts": `addEventListener("unhandledrejection", () => {}, { capture: true });
    export default async ({ url, init }) => (await fetch(url, init)).text();`,
};

const source = await open(FILES);
const built = await bundle(source);
const ask = await start(built, {
  SHOP: "1",
  VITRINE_OFFLINE: "true",
  DECO_RELEASE_RELOAD_TOKEN: "secret",
});

const askDev = await start(await bundle(source, true));

test("the layout and the hooks work under each spelling, with one Preact", async () => {
  assert.deepEqual(await ask("layout"), { value: "/a.css?r=r1&__frsh_c=build1" });
  assert.deepEqual(await ask("site/sections/Hooks.tsx"), {
    value:
      "mobile /deco/render?props=1 /deco/render?props=2&amp;fresh-partial=true&amp;partialMode=append",
  });
});

for (const dev of [false, true]) {
  test(`modules that import each other load despite a top-level await (dev: ${dev})`, async () => {
    const askBuild = dev ? askDev : ask;
    assert.deepEqual(await askBuild("site/loaders/cycle.ts"), { value: [2, 3, 3] });
  });

  test(`a script runs outside the bundle and keeps text as text (dev: ${dev})`, async () => {
    const askBuild = dev ? askDev : ask;
    const text = "</script><!-- \u2028 $$load(";
    const { value } = await askBuild("site/loaders/script.ts", { props: { text } });
    const [script, lazy] = value as [string, string];
    const dataLayer: unknown[] = [];
    await runInNewContext(script, { dataLayer });
    assert.deepEqual(dataLayer, [text, undefined]);
    assert.doesNotMatch(script, /</);
    assert.match(lazy, /import\("https:\/\/example\.invalid\/player\.js"\).*import\.meta\.url/);
  });
}

test("import.meta and computed imports see a virtual root", async () => {
  const computed = (props: object) => ask("site/loaders/computed.ts", { props });
  assert.deepEqual((await ask("site/loaders/meta.ts")).value, [
    "file:///site/loaders/meta.ts",
    false,
    "file:///site/a.tsx",
    "file:///site/sdk/b.ts",
    "file:///site/c.ts",
  ]);
  const card = await computed({ path: "/components/Card.tsx" });
  assert.equal(card.value, "file:///site/components/Card.tsx");
  assert.deepEqual((await computed({ locale: "pt" })).value, { hello: "olá" });
  assert.match(
    (await computed({ path: "/deno.json" })).run ?? "",
    /only modules that were bundled/,
  );
  assert.ok(!built.code.includes(source.dir));
});

test("Deno.env hides Vitrine's settings, and hidden files are not bundled", async () => {
  const read = (path: string) => ask("site/loaders/file.ts", { props: { path } });
  assert.deepEqual((await ask("site/loaders/env.ts")).value, {
    SHOP: "1",
    DENO_DEPLOYMENT_ID: "build1",
    DECO_SITE_NAME: "shop",
  });
  assert.equal((await read("./redirects.csv")).value, "/a,/b");
  assert.equal((await read("/site/redirects.csv")).value, "/a,/b");
  assert.match((await read(".env")).run ?? "", /not among the data files/);
});

test("text is read as UTF-8 unless it is marked, and bytes as they are", async () => {
  const read = async (loader: string, props: object) =>
    (await ask(`site/loaders/${loader}.ts`, { props })).value;
  assert.equal(await read("file", { path: "ansi.csv" }), "/a,/b\n/\uFFFD,/c\n/d,/e");
  assert.equal(await read("file", { path: "marked.csv" }), "/é");
  assert.equal(await read("file", { path: "wide.csv" }), "/é");
  assert.equal(await read("fetch", { url: "file:///site/marked.csv" }), "/é");
  for (const path of ["ansi.csv", "marked.csv"]) {
    assert.deepEqual(await read("bytes", { path }), [...Buffer.from(FILES[path] ?? "")]);
  }
});

test("fetch sends Deno's Accept headers, unless the caller has its own", async () => {
  const url = await serve(({ headers }, response) =>
    response.end(`${headers.accept} ${headers["accept-language"]}`),
  );
  const sent = async (headers?: object) =>
    (await ask("site/loaders/fetch.ts", { props: { url, init: { headers } } })).value;
  assert.equal(await sent(), "*/* *");
  assert.equal(await sent({ Accept: "text/csv" }), "text/csv *");
  assert.equal(await sent({ "Accept-Language": "pt" }), "*/* pt");
});

test("fetch takes Deno's options, ends at the deadline and refuses the network offline", async () => {
  const origin = await serve((request, response) => {
    if (request.url === "/moved") response.writeHead(302, { location: "/" }).end();
    else if (request.url !== "/never") response.end(`${request.method} ${request.headers["x-a"]}`);
  });
  const get = (url: string, init?: object, deadlineMs?: number) =>
    ask("site/loaders/fetch.ts", { props: { url, init }, deadlineMs });
  const init = { cache: "force-cache", credentials: "include", keepalive: true, redirect: "error" };
  assert.deepEqual(await get(origin, { ...init, method: "PUT", headers: { "x-a": "1" } }), {
    value: "PUT 1",
  });
  assert.match((await get(`${origin}/moved`, init)).run ?? "", /was redirected/);
  assert.match((await get(`${origin}/never`, {}, 50)).run ?? "", /timeout/);
  const bound = await ask("site/loaders/bound.ts", { props: { url: origin } });
  assert.match(bound.run ?? "", /aborted/);
  assert.equal((await get("/a?key=1")).run, 'fetch needs an absolute URL, not "/a"');
  assert.deepEqual(await get("https://example.invalid/?key=1"), {
    run: "fetch to example.invalid was refused, because Vitrine runs with --offline",
    offline: true,
  });
});

test("a dev build maps its code to the site's files", async () => {
  const { code, sourceMap } = await bundle(
    await open({
      "loaders/é a.ts": "type A = 1;\n\nexport default () => marker(import.meta.url);",
    }),
    true,
  );
  const lines = code.split("\n");
  const line = lines.findIndex((text) => text.includes("marker("));
  const map = new SourceMap(JSON.parse(sourceMap ?? ""));
  const entry = map.findEntry(line, lines[line]?.indexOf("marker(") ?? 0) as SourceMapping;
  assert.deepEqual(
    [entry.originalSource, entry.originalLine, entry.originalColumn],
    ["loaders/é a.ts", 2, 21],
  );
});
