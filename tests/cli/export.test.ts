import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { before, describe, test } from "node:test";
import { pageFileName } from "../../cli/export/file-names.ts";
import { withoutEagerQuery } from "../../cli/export/static-page.ts";
import { isFile } from "../../cli/paths.ts";
import { type Outcome, vitrine } from "../support/command.ts";
import { page, tempFolder, text, writeSite } from "../support/temp-site.ts";

const redirect = (from: string, to: string, type?: string): object => ({
  __resolveType: "website/loaders/redirect.ts",
  redirect: { from, to, type },
});

describe("an export", () => {
  const out = tempFolder();
  const read = (name: string): string => readFileSync(join(out, name), "utf8");
  let outcome: Outcome;

  before(async () => {
    const more = `
      import { useSection } from "@deco/deco/hooks";
      export const loader = (_props, request) => ({ url: request.url });
      export default ({ url }) => (
        <p><a href={url}>here</a><a href="/cart">cart</a><button hx-get={useSection()} /></p>
      );`;
    const lazy = { __resolveType: "website/sections/Rendering/Lazy.tsx", section: text("filled") };
    const site = writeSite(
      { "sections/More.tsx": more, "static/tailwind.css": "p{}", "static/_redirects": "/x /y 302" },
      {
        Home: page("/", { __resolveType: "htmx/sections/htmx.tsx" }, lazy),
        More: page("/promoção/more", { __resolveType: "site/sections/More.tsx" }),
        Product: page("/p/:slug", text("product")),
        Escape: page("/../../escaped", text("no")),
        Encoded: page("/..%2F..%2Fescaped", text("no")),
        Clash: page("/styles.css/a", text("no")),
        Old: redirect("/old", '/p/hat?a=1&b="2"', "permanent"),
        Blog: redirect("/blog/:post", "/news/:post"),
      },
    );
    const flags = ["--out", out, "--path", "/p/hat", "--base-url", "https://shop.example"];
    outcome = await vitrine(["export", site, "--offline", ...flags]);
    assert.equal(outcome.status, 0, outcome.stdout + outcome.stderr);
  });

  test("holds pages with lazy sections filled in and no editor scripts", () => {
    assert.match(read("index.html"), /<p>filled<\/p>/);
    assert.doesNotMatch(read("index.html"), /data-vitrine-editor|editor::inject/);
    assert.match(read("p/hat/index.html"), /<p>product<\/p>/);
  });

  test("has links to the public address, free of our query", () => {
    const html = read("promoção/more/index.html");
    assert.match(html, /href="https:\/\/shop\.example\/promo%C3%A7%C3%A3o\/more"/);
    assert.doesNotMatch(html, /__decoFBT|127\.0\.0\.1/);
  });

  test("holds the static files and every script that a page loads", () => {
    assert.equal(read("styles.css"), "p{}");
    const scripts = Array.from(read("index.html").matchAll(/<script[^>]* src="(\/[^"?]+)/g));
    assert.ok(scripts.length >= 2);
    for (const [, path = ""] of scripts) assert.ok(isFile(join(out, path)), path);
  });

  test("holds redirects and a sitemap", () => {
    assert.equal(
      read("_redirects"),
      '/x /y 302\n/old /p/hat?a=1&b="2" 301\n/blog/:post /news/:post 307\n',
    );
    assert.match(read("old/index.html"), /content="0; url=\/p\/hat\?a=1&#38;b=&#34;2&#34;"/);
    assert.deepEqual(read("sitemap.xml").match(/(?<=<loc>https:\/\/shop\.example)[^<]+/g), [
      "/",
      "/p/hat",
      "/promo%C3%A7%C3%A3o/more",
    ]);
  });

  test("lists what it left out and what needs a server", () => {
    assert.match(outcome.stdout, /\/p\/:slug: it is a pattern/);
    assert.match(outcome.stdout, /\/\.\.\/\.\.\/escaped: "\.\." cannot be the name of a file/);
    assert.match(outcome.stdout, /\/styles\.css\/a: /);
    assert.match(
      outcome.stdout,
      /site\/sections\/More\.tsx: fetches a section, on \/promoção\/more/,
    );
    assert.match(outcome.stdout, /\/cart, on \/promoção\/more/);
  });

  test("writes nothing beside its folder", () => {
    assert.deepEqual(readdirSync(dirname(out)), ["folder"]);
    assert.equal(readdirSync(dirname(dirname(out))).includes("escaped"), false);
  });
});

test("a path that is asked for and missing fails the export", async () => {
  const site = writeSite({}, { Home: page("/", text("home")) });
  const args = ["export", site, "--offline", "--out", tempFolder(), "--path", "/typo"];
  const { status, stdout } = await vitrine(args);
  assert.equal(status, 1);
  assert.match(stdout, /\/typo: it answers 404/);
});

test("a page's path becomes a file name only if that is safe on every system", () => {
  assert.deepEqual(["/", "/a%20b/", "/a/b.html"].map(pageFileName), [
    "index.html",
    "a b/index.html",
    "a/b.html",
  ]);
  for (const path of ["a", "/%2e%2e/a", "/..\\a", "/C:/a", "/a%00", "/nul", "/a?b=1"]) {
    assert.throws(() => pageFileName(path), Error, path);
  }
});

test("the eager query is removed in each of its spellings", () => {
  const spellings = {
    "/a?__decoFBT=0": "/a",
    "/a?__decoFBT=0&amp;page=2": "/a?page=2",
    "/a?page=2&__decoFBT=0#top": "/a?page=2#top",
    "/r?href=%2Fa%3F__decoFBT%3D0&b=1": "/r?href=%2Fa&b=1",
    "/r?href=%2Fa%3F__decoFBT%3D0%26page%3D2": "/r?href=%2Fa%3Fpage%3D2",
    "/r?href=%252Fa%253F__decoFBT%253D0": "/r?href=%252Fa",
  };
  for (const [link, clean] of Object.entries(spellings))
    assert.equal(withoutEagerQuery(link), clean);
});
