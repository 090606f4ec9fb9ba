import assert from "node:assert/strict";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import { loadDecofile } from "../../cli/decofile/load.ts";
import { bundle, folderWith, open, start } from "./support.ts";

const ask = await start(
  await bundle(
    await open({
      "loaders/unguarded.ts": `export default () =>
        [window.location?.search ?? "none", globalThis.window.location.href ?? "none"];`,
      "loaders/guarded.ts": `export default () => [
        typeof window === "undefined" ? "server" : document.title,
        typeof globalThis.window, typeof window.fetch, "typeof window"];`,
      "loaders/script.ts": `import { useScript } from "@deco/deco/hooks";
        export default () => useScript(() => typeof window !== "undefined" && window.name);`,
      "loaders/names.ts": `import { buildSourceMap } from "deco/blocks/utils.tsx";
        import { isFreshCtx } from "$live/handlers/fresh.ts";
        import { DECO_MATCHER_PREFIX } from "deco/blocks/matcher.ts";
        const manifest = { name: "a", baseUrl: "file:///a/m.ts", loaders: { "a/loaders/b.ts": {} } };
        export default () => [buildSourceMap(manifest), isFreshCtx({}), DECO_MATCHER_PREFIX];`,
      "loaders/admin.ts": `import admin from "apps/admin/mod.ts";
        export default () => admin().manifest.loaders["deco-sites/admin/loaders/state.ts"].default();`,
    }),
  ),
);
const run = async (name: string): Promise<unknown> => {
  const outcome = await ask(`site/loaders/${name}.ts`);
  return outcome.value ?? outcome;
};

test("code for Deno 1 can read window and location on the server", async () => {
  assert.deepEqual(await run("unguarded"), ["none", "none"]);
});

test("code for Deno 2 still tells a server from a browser by typeof window", async () => {
  assert.deepEqual(await run("guarded"), ["server", "undefined", "function", "typeof window"]);
  const browser = { window: { name: "tab" }, document: {} };
  assert.equal(runInNewContext(String(await run("script")), browser), "tab");
});

test("the names that older apps import are supplied", async () => {
  const sources = { "a/loaders/b.ts": "file:///a/loaders/b.ts" };
  assert.deepEqual(await run("names"), [sources, false, "deco_matcher_"]);
});

test("the admin app has the loader that older sites saved in its props", async () => {
  assert.deepEqual(await run("admin"), {});
});

test(".release.json is the decofile of a site that has no other", async () => {
  const idsIn = async (dir: string): Promise<string[]> => [
    ...(await loadDecofile({ kind: "site" }, { dir, offline: true })).blocks.keys(),
  ];
  const dir = folderWith({ ".release.json": '{"Old":{}}' });
  assert.deepEqual(await idsIn(dir), ["Old"]);
  assert.deepEqual(await idsIn(folderWith({ ".decofile.json": '{"New":{}}' }, dir)), ["New"]);
});
