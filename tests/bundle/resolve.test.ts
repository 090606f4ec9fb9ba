import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { packageOf } from "../../cli/bundle/package-url.ts";
import type { SiteSource } from "../../cli/bundle/site-source.ts";
import { folderWith, open } from "./support.ts";

async function nameOf(source: SiteSource, specifier: string, importer = "a.ts"): Promise<string> {
  const found = await source.resolve(specifier, join(source.dir, importer));
  if (found.kind === "file") return source.originOf(found.path).name;
  return found.kind === "supplied" ? found.name : found.cause;
}

test("a separate import map is followed, with its scopes and its longest prefix", async () => {
  const source = await open({
    "deno.jsonc": '\uFEFF{ // comment\n "importMap": "./config/map.json", }',
    "config/map.json": JSON.stringify({
      imports: { "x/": "../one/", "x/deep/": "../two/", bad: 1 },
      scopes: { "../old/": { "x/": "../two/" } },
    }),
    "one/a.ts": "",
    "two/a.ts": "",
  });
  assert.equal(await nameOf(source, "x/a.ts"), "one/a.ts");
  assert.equal(await nameOf(source, "x/deep/a.ts"), "two/a.ts");
  assert.equal(await nameOf(source, "x/a.ts", "old/b.ts"), "two/a.ts");
  assert.equal(await nameOf(source, "$store/one/a.ts"), "one/a.ts");
  assert.match(await nameOf(source, "bad"), /nor in the import map/);
  assert.match(await nameOf(source, "constructor"), /nor in the import map/);
  assert.match(await nameOf(source, "./one/a.ts/b.ts"), /no file/);
});

test("--map overrides a prefix and the URL that it stood for", async () => {
  const url = "https://example.invalid/gh/deco-cx/apps@1/";
  const source = await open(
    { "deno.json": JSON.stringify({ imports: { "apps/": url, htmx: `${url}htmx/mod.ts` } }) },
    { maps: { apps: folderWith({ "vtex/mod.ts": "" }) } },
  );
  assert.equal(await nameOf(source, "apps/vtex/mod.ts"), "apps/vtex/mod.ts");
  assert.equal(await nameOf(source, `${url}vtex/mod.ts`), "apps/vtex/mod.ts");
  assert.equal(await nameOf(source, "htmx"), "apps/htmx/mod.ts");
});

test("what Vitrine supplies is known under each spelling", async () => {
  const source = await open({});
  const spellings = {
    "jsr:@deco/deco@^1/web": "@deco/deco/web",
    "https://denopkg.com/deco-cx/deco@1.36.19/mod.ts": "deco/mod.ts",
    "https://deno.land/x/fresh@1.7.3/runtime.ts": "$fresh/runtime.ts",
    "https://esm.sh/v135/preact@10.15.1/es2022/hooks.js": "preact/hooks",
    "https://esm.sh/*preact-render-to-string@6.3.1": "preact-render-to-string",
    "npm:react-dom@18/server": "preact/compat/server",
    "apps/website/mod.ts": "apps/website/mod.ts",
  };
  for (const [specifier, name] of Object.entries(spellings)) {
    assert.equal(await nameOf(source, specifier), name);
  }
});

test("a CDN's URL names an npm package", () => {
  const urls = {
    "npm:a": "npm a latest ",
    "npm:/@s/a@^1.2/sub/b.js": "npm @s/a ^1.2 /sub/b.js",
    "https://esm.sh/*@preact/signals@1.2.2?external=preact": "npm @preact/signals 1.2.2 ",
    "https://esm.sh/v135/@s/a@1.0.0/denonext/a.mjs": "npm @s/a 1.0.0 ",
    "https://esm.sh/a@1.0.0/es2022/a.bundle.mjs": "npm a 1.0.0 ",
    "https://esm.sh/@s/a@1.0.0/X-ZHJlYWN0/es2022/a.development.mjs": "npm @s/a 1.0.0 ",
    "https://esm.sh/v135/a.js@1.0.0/denonext/a.js.development.bundle.mjs": "npm a.js 1.0.0 ",
    "https://esm.sh/a@1.0.0/es2022/sub/b.development.bundle.mjs": "npm a 1.0.0 /sub/b",
    "https://esm.sh/a@1.0.0/dist/a.bundle.mjs": "npm a 1.0.0 /dist/a.bundle.mjs",
    "https://esm.sh/a@1&dev/sub": "npm a 1 /sub",
    "https://esm.sh/jsr/@std/path@1/posix": "jsr @std/path 1 /posix",
    "https://cdn.skypack.dev/pin/a@v1.2.3-abcdefghij0123456789/mode=imports/a.js": "npm a 1.2.3 ",
    "https://unpkg.com/a@2/dist/a.js?module": "npm a 2 /dist/a.js",
    "https://cdn.jsdelivr.net/npm/a@2/+esm": "npm a 2 ",
    "https://cdn.jsdelivr.net/gh/owner/a@2/mod.ts": "",
    "https://esm.sh/gh/owner/a": "",
  };
  for (const [url, expected] of Object.entries(urls)) {
    assert.equal(Object.values(packageOf(url) ?? {}).join(" "), expected, url);
  }
});

test("bad input is refused with its cause", async () => {
  await assert.rejects(open({ "deno.json": '{"imports": }' }), /deno\.json:1:13: a value is/);
  await assert.rejects(open({ "deno.json": "[]" }), /a JSON object is expected/);
  await assert.rejects(open({ "deno.json": '{"importMap": "a.json"}' }), /a\.json: no such file/);
  const maps = { "apps/": join(folderWith({}), "nowhere") };
  await assert.rejects(open({}, { maps }), /--map apps\/: .* is not a folder/);
  assert.match(await nameOf(await open({}), "npm:a@file:.."), /not a package name and version/);
});
