import assert from "node:assert/strict";
import { test } from "node:test";
import { whyNeverMatched } from "../../cli/check/exact-routes.ts";
import type { Finding } from "../../cli/check/finding.ts";
import { vitrine } from "../support/command.ts";
import { SITE_BLOCK, writeSite } from "../support/temp-site.ts";

test("an exact route matches only as a browser would send it", () => {
  for (const route of ["/", "/a/b", "/a?b=1&c=/", "/?a", "/caf%C3%A9", "//a", "/a:b", "/a b?é"]) {
    assert.equal(whyNeverMatched(route), undefined, route);
  }
  for (const [route, cause] of [
    ["https://shop.example/a", /host/],
    ["a/b", /start with/],
    ['"/a"', /start with/],
    ["/a#b", /fragment/],
    ["/a ", /ends with a space/],
    ["/caf\uFFFD", /lost/],
    ["/a/?b", /slash/],
    ["/a/../b", /another way/],
    ["/a?", /another way/],
  ] as const) {
    assert.match(whyNeverMatched(route) ?? "", cause, route);
  }
});

test("check warns of a table's encoding, and of rows and blocks that never match", async () => {
  const rows = ["from,to", "/fine,/a", "/promoção,/a", "/a#1,/b", "/a#2,/b"];
  const redirect = (from: string): object => ({
    __resolveType: "website/loaders/redirect.ts",
    redirect: { from, to: "/" },
  });
  const table = { __resolveType: "site/loaders/redirectsFromCsv.ts", from: "old.csv" };
  const site = writeSite(
    {
      "old.csv": Buffer.from(rows.join("\r\n"), "latin1"),
      "loaders/redirectsFromCsv.ts": `export default async ({ from }) =>
        (await Deno.readTextFile(from)).split("\\r\\n").slice(1).map((row) => {
          const [pathTemplate, to] = row.split(",");
          const value = { __resolveType: "website/handlers/redirect.ts", to };
          return { pathTemplate, isHref: true, handler: { value } };
        });`,
    },
    {
      site: { ...SITE_BLOCK, routes: [table, ...SITE_BLOCK.routes] },
      Hosted: redirect("https://shop.example/old/*"),
      Pattern: redirect("/promoção/*"),
      Plain: redirect("/old"),
    },
  );
  const { status, stdout } = await vitrine(["check", site, "--offline", "--json"]);
  const found = (JSON.parse(stdout).findings as Finding[]).map(
    ({ code, file, path, message }) => `${code} ${file} ${path}: ${message}`,
  );
  assert.equal(status, 0, stdout);
  assert.equal(found.length, 4, stdout);
  for (const expected of [
    /^encoding old\.csv .*old\.csv:3:7: the text is not UTF-8/m,
    /^dead_redirect .*Hosted\.json redirect\.from: .*has a host/m,
    /^dead_redirect .*site\.json routes\.0: 1 redirect of old\.csv .*"\/promo\uFFFD\uFFFDo"/m,
    /^dead_redirect .*site\.json routes\.0: 2 redirects of old\.csv .*fragment.*"\/a#1", "\/a#2"/m,
  ]) {
    assert.match(found.join("\n"), expected);
  }
});
