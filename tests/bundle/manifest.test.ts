import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import type { SiteBundle } from "../../cli/bundle/index.ts";
import { bundle, folderWith, open, start } from "./support.ts";

const BLOCK = "export default () => 1;";

function keysOf({ modules }: SiteBundle): string[] {
  return modules.map(({ kind, key }) => `${kind} ${key}`).sort();
}

test("the folders correct a stale manifest", async () => {
  const built = await bundle(
    await open({
      "manifest.gen.ts": String.raw`import * as $0 from "./sections/Gone.tsx";
        import * as $1 from "./sections/Sub/Kept.tsx";
        export default { sections: { "acme/sections/Gone.tsx": $0, "acme/sections/Sub\\Kept.tsx": $1 },
          name: "acme", baseUrl: import.meta.url };`,
      "sections/Sub/Kept.tsx": BLOCK,
      "sections/Ac\u0327a\u0303o #1.tsx": BLOCK,
      "matchers/new.ts": `export { default } from "acme/sections/Sub/Kept.tsx";`,
      "loaders/helper.ts": "export const notABlock = 1;",
      "loaders/a.test.ts": BLOCK,
      "loaders/.#lock.ts": BLOCK,
      "components/Card.tsx": BLOCK,
    }),
  );
  assert.deepEqual(built.problems, []);
  assert.deepEqual(keysOf(built), [
    "matchers acme/matchers/new.ts",
    "sections acme/sections/Ação #1.tsx",
    "sections acme/sections/Sub/Kept.tsx",
  ]);
});

test("an old manifest gives the name, and its routes are not blocks", async () => {
  const built = await bundle(
    await open({
      "deno.json": "{}",
      "live.gen.ts": `import config from "./deno.json" assert { type: "json" };
        import * as $0 from "./routes/index.tsx";
        import * as $1 from "./sections/A.tsx";
        import * as $2 from "$live/matchers/MatchDevice.ts";
        export default { routes: { "./routes/index.tsx": $0 }, config,
          sections: { "deco-sites/old/sections/A.tsx": $1 },
          matchers: { "$live/matchers/MatchDevice.ts": $2 } };`,
      "sections/A.tsx": BLOCK,
    }),
  );
  assert.deepEqual(keysOf(built), ["sections deco-sites/old/sections/A.tsx"]);
});

test("a site with no manifest can import one, and nothing runs until it is asked for", async () => {
  const apps = folderWith({
    "website/mod.ts": `throw new Error("upstream's ran");`,
    "website/manifest.gen.ts": `import * as $0 from "./loaders/font.ts";
      export default { loaders: { "website/loaders/font.ts": $0 }, name: "website" };`,
    "website/loaders/font.ts": `globalThis.ran.push("font"); export default () => "Inter";`,
    "commerce/mod.ts": `export { default } from "../website/mod.ts";`,
  });
  const source = await open(
    {
      "sections/Idle.tsx": `(globalThis.ran ??= []).push("idle"); ${BLOCK}`,
      "apps/site.ts": `import manifest from "../manifest.gen.ts";
        import website from "apps/commerce/mod.ts";
        import htmx from "apps/htmx/mod.ts";
        export default async () => {
          const before = [...(globalThis.ran ??= [])];
          const app = website({ seo: 1 });
          const entry = app.manifest.loaders["website/loaders/font.ts"];
          await { ...entry }[Symbol.for("vitrine.load")]();
          return { before, font: entry.default(), own: Object.keys(manifest.sections),
            builtIn: app[Symbol.for("vitrine.builtInApp")], htmx: htmx({ extensions: ["sse"] }).state };
        };`,
    },
    { maps: { "apps/": apps } },
  );
  const built = await bundle(source);
  assert.ok(keysOf(built).includes("loaders website/loaders/font.ts"));
  assert.deepEqual((await (await start(built))("site/apps/site.ts")).value, {
    before: [],
    font: "Inter",
    own: ["site/sections/Idle.tsx"],
    builtIn: "website",
    htmx: {
      version: "1.9.12",
      cdn: "https://cdn.jsdelivr.net/npm",
      extensions: ["head-support", "sse"],
    },
  });
});

test("a rebuild sees new files and a new import map, and writes nothing into the site", async () => {
  const source = await open({ "loaders/a.ts": `export { default } from "lib";` });
  assert.equal((await bundle(source)).problems.length, 1);
  folderWith(
    { "deno.json": '{"imports": {"lib": "./loaders/b.ts"}}', "loaders/b.ts": BLOCK },
    source.dir,
  );
  const built = await bundle(source);
  assert.deepEqual(built.problems, []);
  const files = ["deno.json", join("loaders", "a.ts"), join("loaders", "b.ts")];
  assert.deepEqual(
    built.inputs,
    files.map((file) => join(source.dir, file)),
  );
  assert.deepEqual(readdirSync(source.dir), ["deno.json", "loaders"]);
});
