// Forty blocks that each refer twice to the next describe a tree with 2^40 leaves.

import assert from "node:assert/strict";
import { test } from "node:test";
import {
  block,
  box,
  chain,
  either,
  json,
  loader,
  matcher,
  page,
  rust,
  section,
  text,
} from "./support/blocks.ts";
import { buildSite, startSite } from "./support/site.ts";

const build = await buildSite();
const PATIENCE = { timeout: 90_000 };
const FIRST = block("step 0");

type Link = (next: object) => object;

/** A server each, since one that fails here may never answer again. */
async function siteWith(link: Link, last: object, shown: object) {
  const site = await startSite({}, build);
  await site.publish({ ...chain("step", 40, link, last), Home: page("/", shown, text("after")) });
  return site;
}

const KINDS: Record<string, Parameters<typeof siteWith>> = {
  data: [(next) => ({ left: next, right: next }), { leaf: true }, json(FIRST)],
  "Rust sections": [(next) => rust("Columns", { sections: [next, next] }), text("leaf"), FIRST],
  "TSX sections": [(next) => box(next, next), text("leaf"), FIRST],
  matchers: [
    (next) => matcher("multi", { op: "and", matchers: [next, next] }),
    matcher("always"),
    text(either(FIRST, "a", "b")),
  ],
};

for (const [kind, blocks] of Object.entries(KINDS)) {
  test(`doubling ${kind} cost at most their own section`, PATIENCE, async () => {
    const html = await (await siteWith(...blocks)).html("/");
    assert.ok(/data-error="too_large"|<samp>a</.test(html), "neither refused nor worked out");
    assert.ok(html.includes("<samp>after</samp>"), "the next section is missing");
  });
}

test(
  "doubling loaders run once each, and their result is too large to send",
  PATIENCE,
  async () => {
    const link: Link = (next) => loader("props", { left: next, right: next });
    const site = await siteWith(link, { leaf: true }, section("Ignores", { value: FIRST }));
    assert.match(await site.html("/"), /ignored.*after/);
    assert.equal(JSON.parse((await site.post("/live/invoke/step 0", {})).body).code, "too_large");
    assert.match(await site.preview("step 0"), /data-error="too_large"/);
  },
);
