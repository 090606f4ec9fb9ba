import assert from "node:assert/strict";
import { test } from "node:test";
import { previewPath, READ_TOKEN, startSite } from "../e2e/support/site.ts";
import { type Reply, render } from "../e2e/support/socket.ts";
import { bearer } from "../support/client.ts";
import { buildOnce } from "../support/prebuilt.ts";
import { page, text } from "../support/temp-site.ts";
import { loader, SAMPLE, section, shelf, writeShop } from "./site.ts";

const WITH = "?__samples=1";
const EDITOR = bearer(READ_TOKEN);

const build = await buildOnce(writeShop());
const site = await startSite({}, build);
const socket = await site.socket();

interface SampledReply extends Reply {
  samples?: { code: string; message: string; module: string; path?: string; offline?: boolean }[];
}

function ask(block: object, through = socket): Promise<SampledReply> {
  const message = render("a", block) as { url: string };
  return through.ask({ ...message, url: message.url + WITH });
}

const itemsIn = (html = ""): number => html.split("<li>").length - 1;

const FAILURES: [what: string, key: string, cause: RegExp][] = [
  ["throws", "site/loaders/throws.ts", /no key/],
  ["is refused its fetch", "site/loaders/remote.ts", /--offline/],
  ["gives nothing after a refused fetch", "site/loaders/swallows.ts", /--offline/],
  ["cannot be loaded", "site/loaders/unloadable.ts", /broke on import/],
  ["answers with an error status", "site/loaders/answers.ts", /502/],
  ["has no return type", "site/loaders/untyped.ts", /--offline/],
  ["is a legacy function", "site/functions/legacy.ts", /no key/],
];

for (const [what, key, cause] of FAILURES) {
  test(`a loader that ${what} gives a sample, and the reply has the real failure`, async () => {
    const { html, error, samples } = await ask(shelf({ __resolveType: key, count: 3 }));
    assert.equal(error, undefined);
    assert.equal(itemsIn(html), 3);
    assert.deepEqual(
      samples?.map(({ module }) => module),
      [key],
    );
    assert.match(samples?.[0]?.message ?? "", cause);
  });
}

test("a loader that times out gives a sample", async () => {
  const hasty = await startSite({ VITRINE_RENDER_TIMEOUT_MS: "500" }, build);
  const { html, samples } = await ask(shelf(loader("hangs", { count: 3 })), await hasty.socket());
  assert.deepEqual([itemsIn(html), samples?.[0]?.code], [3, "timeout"]);
});

test("a loader that works is left alone, even when it gives nothing", async () => {
  const { html, samples } = await ask(shelf(loader("none")));
  assert.deepEqual([itemsIn(html), samples], [0, undefined]);
});

test("a section's own loader gives a sample, and the section keeps its props", async () => {
  const { html, samples } = await ask(section("Own", { title: "Ours", below: text("Child") }));
  assert.match(html ?? "", /<h2>Ours<\/h2>.*<p>Child<\/p>/s);
  assert.deepEqual([itemsIn(html), samples?.[0]?.module], [12, "site/sections/Own.tsx"]);
});

test("a sample's dates, URLs and sets reach the component as instances", async () => {
  const { html, error } = await ask(section("Posts", { posts: loader("posts", { count: 1 }) }));
  assert.equal(error, undefined);
  assert.match(html ?? "", /<p>2025 \/everyday-t-shirt\/p false<\/p>/);
});

test("ctx.invoke gives a sample", async () => {
  const { html, samples } = await ask(section("Invokes", { title: "Ours" }));
  assert.deepEqual([itemsIn(html), samples?.[0]?.module], [2, "site/loaders/throws.ts"]);
});

test("over HTTP the document counts its samples, and the Worker serves their pictures", async () => {
  const { body, headers } = await site.get(previewPath("Home", WITH), EDITOR);
  assert.equal(headers.get("x-vitrine-samples"), "1");
  const pictures = [...body.matchAll(/<img src="([^"]+)"/g)].map(([, url = ""]) => new URL(url));
  assert.equal(pictures.length, 12);
  for (const { origin, pathname } of pictures) {
    const picture = await site.get(pathname);
    assert.deepEqual([origin, picture.headers.get("content-type")], [site.url, "image/svg+xml"]);
  }
});

test("a sample is the same each time, and on another server", async () => {
  const other = await startSite({}, build);
  const lists = [];
  for (const each of [site, site, other]) {
    const html = await each.html(previewPath("Home", WITH), EDITOR);
    lists.push(/<ul>.+<\/ul>/s.exec(html)?.[0].replaceAll(each.url, ""));
  }
  assert.match(lists[0] ?? "", SAMPLE);
  assert.equal(new Set(lists).size, 1);
});

for (const name of ["throws", "swallows", "cached"]) {
  test(`the sample of "${name}" reaches no page, invoke, plain preview or cache`, async () => {
    const id = `Shelf of ${name}`;
    await site.publish({ [id]: page(`/${name}`, shelf(loader(name))) });
    // Twice, so that each meets caches that the other has filled.
    for (let round = 0; round < 2; round++) {
      const sampled = await site.get(previewPath(id, WITH), EDITOR);
      assert.match(sampled.body, SAMPLE);
      assert.doesNotMatch(sampled.headers.get("cache-control") ?? "public", /public/);
      const invoke = `/live/invoke/site/loaders/${name}.ts`;
      const others = [
        await site.get(`/${name}`),
        await site.get(`/${name}${WITH}`),
        await site.get(`/${name}${WITH}`, EDITOR),
        await site.get(previewPath(id), EDITOR),
        await site.get(previewPath(id, WITH)),
        await site.post(invoke, {}),
        await site.post(invoke + WITH, {}, EDITOR),
      ];
      for (const { body, headers } of others) {
        assert.doesNotMatch(body, SAMPLE);
        assert.equal(headers.get("x-vitrine-samples"), null);
      }
      assert.doesNotMatch((await socket.show({ __resolveType: id })).html ?? assert.fail(), SAMPLE);
    }
  });
}

test("a link made in such a preview gives samples only to those who may preview", async () => {
  await site.publish({ More: page("/more", section("Later", { products: loader("remote") })) });
  const html = await site.html(previewPath("More", WITH), EDITOR);
  const link = /href="(\/deco\/render[^"]+)"/.exec(html)?.[1]?.replaceAll("&amp;", "&") ?? "";
  assert.match(await site.html(link, EDITOR), SAMPLE);
  assert.doesNotMatch((await site.get(link)).body, SAMPLE);
  assert.match(await site.html(link, EDITOR), SAMPLE);
});
