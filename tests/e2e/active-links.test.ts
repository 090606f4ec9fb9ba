import assert from "node:assert/strict";
import { test } from "node:test";
import { page, section } from "./support/blocks.ts";
import { buildSite, startSite } from "./support/site.ts";

const HREFS = ["/", "/guide", "/guide/", "/guide/size", "/guide/sizes?a#b", "/é", "//", "sizes"];

/** Its elements are made once, and drawn by every page. */
const MENU = `const links = ${JSON.stringify(HREFS)}.map((href) => <a href={href}>{href}</a>);
  export default () => <nav>{links}</nav>;`;

async function siteWith(
  files: Record<string, string>,
): Promise<(path: string) => Promise<string[]>> {
  const site = await startSite({}, await buildSite({ "sections/Menu.tsx": MENU, ...files }));
  await site.publish({ menu: page("/*", section("Menu")) });
  return async (path) => {
    const [menu = ""] = /<nav>.*<\/nav>/.exec(await site.html(path)) ?? [];
    const links = [...menu.matchAll(/<a href="[^"]*"([^>]*)>([^<]*)/g)];
    assert.equal(links.length, HREFS.length);
    return links.flatMap(([, marks, href]) => (marks ? `${href}${marks}` : []));
  };
}

const current = (href: string): string => `${href} data-current="true" aria-current="page"`;
const ancestor = (href: string): string => `${href} data-ancestor="true" aria-current="true"`;

test("a Fresh site marks links to the page and to those above it, for each page anew", async () => {
  const markedAt = await siteWith({ "fresh.gen.ts": "export default {};" });
  assert.deepEqual(await markedAt("/guide/sizes?page=2"), [
    ...["/", "/guide", "/guide/"].map(ancestor),
    current("/guide/sizes?a#b"),
  ]);
  assert.deepEqual(await markedAt("/guide"), [
    ancestor("/"),
    current("/guide"),
    current("/guide/"),
  ]);
  assert.deepEqual(await markedAt("/%C3%A9"), [ancestor("/"), current("/é")]);
});

test("a site without Fresh marks none", async () => {
  assert.deepEqual(await (await siteWith({}))("/guide"), []);
});
