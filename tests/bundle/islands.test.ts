// What the bundle for browsers holds, and what it must not.

import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import type { SiteBundle } from "../../cli/bundle/index.ts";
import { useRegistry } from "./registry.ts";
import { bundle, type Files, folderWith, open } from "./support.ts";

await useRegistry({
  twofold: {
    "1.0.0": {
      code: `export default "for browsers";`,
      fields: { exports: { workerd: "./package.json", default: "./index.js" } },
    },
  },
  nodeish: { "1.0.0": { code: `export { readFileSync as default } from "fs";` } },
  careful: { "1.0.0": { code: `try { require("fs"); } catch {} exports.word = "careful";` } },
});

const allCode = ({ browser }: SiteBundle): string =>
  [...browser.files.values()].map(({ code }) => code).join("\n");

/** Runs an island's bundle here, where there is no `Deno` either. */
async function importIsland({ browser }: SiteBundle, file: string) {
  const files = [...browser.files].map(([name, { code }]) => [name, code]);
  const dir = folderWith({ ...Object.fromEntries(files), "package.json": '{"type":"module"}' });
  return import(`${dir}/${browser.scripts.islands[file]?.name}`);
}

test("loaders, manifests and what only they import stay on the server", async () => {
  const built = await bundle(
    await open({
      "loaders/stock.ts": `export default () => "text of a loader";`,
      "key.ts": `export const key = "text of a key";`,
      "islands/Stock.tsx": `import manifest from "../manifest.gen.ts";
        import { key } from "../key.ts";
        export const loader = () => fetch("/text-of-its-own-loader", { headers: { key } });
        export default () => <p title="text of an island">{Object.keys(manifest)}</p>;`,
    }),
  );
  assert.deepEqual(allCode(built).match(/text.of.[\w -]+/g), ["text of an island"]);
});

test("an island's loader stays on the server when another island imports all of its file", async () => {
  const built = await bundle(
    await open({
      "islands/Stock.tsx": `export const loader = () => "text of a loader";
        export const action = () => "text of an action";
        export const name = "text of an island";
        export default () => null;`,
      "islands/Later.tsx": `export const load = () => import("./Stock.tsx");`,
      "islands/Whole.tsx": `import * as stock from "./Stock.tsx"; export const whole = stock;`,
    }),
  );
  assert.deepEqual(allCode(built).match(/text.of.[\w -]+/g), ["text of an island"]);
  const { load } = await importIsland(built, "islands/Later.tsx");
  const { whole } = await importIsland(built, "islands/Whole.tsx");
  assert.deepEqual([(await load()).name, whole.name], ["text of an island", "text of an island"]);
});

test("deco's modules and Deno load in a browser, with no variables", async () => {
  const built = await bundle(
    await open({
      "islands/Probe.tsx": `import { context } from "@deco/deco";
        import { useDevice, useScript } from "@deco/deco/hooks";
        import { logger } from "deco/mod.ts";
        import { Head, IS_BROWSER } from "$fresh/runtime.ts";
        const { env } = Deno;
        export const facts = [
          env.get("PATH"), process.env.PATH, typeof Deno, IS_BROWSER, Head({}), context.isPreview,
          typeof logger.info, typeof useDevice, useScript((word) => word, "a").endsWith('("a")'),
        ];`,
    }),
  );
  const { facts } = await importIsland(built, "islands/Probe.tsx");
  const expected = [
    undefined,
    undefined,
    "undefined",
    true,
    null,
    false,
    "function",
    "function",
    true,
  ];
  assert.deepEqual(facts, expected);
});

test("packages give their browser's entry, and one that needs Node costs only its islands", async () => {
  const built = await bundle(
    await open({
      "islands/Good.tsx": `export { default } from "npm:twofold@1"; export { word } from "npm:careful@1";`,
      "islands/Needy.tsx": `export { default } from "npm:nodeish@1";`,
      "islands/Garbled.tsx": "export default (;",
    }),
  );
  assert.deepEqual(Object.keys(built.browser.scripts.islands), ["islands/Good.tsx"]);
  const good = await importIsland(built, "islands/Good.tsx");
  assert.deepEqual([good.default, good.word], ["for browsers", "careful"]);
  assert.deepEqual(
    built.problems.map(({ file, isIsland }) => [file, isIsland]),
    [
      ["islands/Garbled.tsx", undefined],
      ["islands/Needy.tsx", true],
    ],
  );
});

const TWO_ISLANDS: Files = {
  "state.ts": "export const state = {};",
  "islands/A.tsx": `export { state } from "../state.ts"; export default () => <p>A</p>;`,
  "islands/B.tsx": `export { state } from "site/state.ts"; export default () => <p>B</p>;`,
};

test("a module that two islands import is in one file", async () => {
  const { browser } = await bundle(
    await open({ ...TWO_ISLANDS, "state.ts": `export const state = ["once"];` }),
  );
  const holders = [...browser.files].filter(([, { code }]) => code.includes('["once"]'));
  assert.equal(holders.length, 1);
  for (const { imports } of Object.values(browser.scripts.islands)) {
    assert.ok(imports.includes(holders[0][0]));
  }
});

test("each island has a script of its own, whatever its file is called or holds", async () => {
  const names = ["a/Same.tsx", "b/Same.tsx", "islands.tsx", "[id] ação #1.tsx"];
  const files = names.map((name) => [`islands/${name}`, `export { default } from "site/one.ts";`]);
  const built = await bundle(
    await open({
      ...Object.fromEntries(files),
      "one.ts": `export default "one";`,
      "islands/types.ts": "export type Nothing = never;",
    }),
  );
  assert.deepEqual(built.problems, []);
  for (const [file] of files) assert.equal((await importIsland(built, file)).default, "one");
  const scripts = Object.values(built.browser.scripts.islands).map(({ name }) => name);
  assert.equal(new Set(scripts.filter((name) => /^[\w-]+\.js$/.test(name))).size, 5);
});

test("a file's name changes only with its content, or that of what it imports", async () => {
  const namesWith = async (changes: Files): Promise<string[]> => {
    const { runtime, islands } = (await bundle(await open({ ...TWO_ISLANDS, ...changes }))).browser
      .scripts;
    return [runtime, ...Object.values(islands)].map(({ name }) => name);
  };
  const first = await namesWith({});
  const kept = async (changes: Files): Promise<boolean[]> =>
    (await namesWith(changes)).map((name, index) => name === first[index]);
  assert.deepEqual(await kept({ "sections/New.tsx": "export default () => null;" }), [
    true,
    true,
    true,
  ]);
  assert.deepEqual((await kept({ "state.ts": "export const state = [];" })).slice(1), [
    false,
    false,
  ]);
});

test("the runtime is under 6 KB gzipped, without Preact", async (t) => {
  const { browser } = await bundle(await open(TWO_ISLANDS));
  const sizes = [browser.scripts.runtime, browser.partials].map(
    ({ name }) => gzipSync(browser.files.get(name)?.code ?? "", { level: 9 }).length,
  );
  t.diagnostic(`islands ${sizes[0]} B, partials ${sizes[1]} B`);
  assert.equal(browser.scripts.runtime.imports.length, 2, "it imports only partials and Preact");
  assert.ok(sizes[0] + sizes[1] < 6 * 1024, `${sizes} bytes`);
});
