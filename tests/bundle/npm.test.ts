import assert from "node:assert/strict";
import { test } from "node:test";
import { type Packages, useRegistry } from "./registry.ts";
import { bundle, open, start } from "./support.ts";

const PACKAGES: Packages = {
  word: {
    "1.0.0": { code: "exports.word = 'one';", fields: { scripts: { install: "exit 1" } } },
    "2.0.0": { code: "export const word = 'two';" },
  },
  widget: {
    "1.0.0": {
      code: `try { require("optional"); } catch {}
        const { useState } = require("react");
        exports.useName = () => useState(require("path").join("a", "b"))[0];`,
    },
  },
  needy: { "1.0.0": { code: "export { default } from 'absent';" } },
  orm: { "1.0.0": { code: "export { word as default } from 'word';" } },
  sniffer: {
    "1.0.0": { code: "export default () => typeof window<'u' ? document.title : 'server';" },
    "2.0.0": {
      code: `var w="undefined"!=typeof window?window:void 0;export default()=>w?w.navigator.a.b:"server"`,
    },
  },
  garbled: { "1.0.0": { code: "export default (;" } },
};

await useRegistry(PACKAGES);

test("packages install once, even offline, and a bad one fails only its importers", async () => {
  const files = {
    "loaders/words.ts": `import { word as one } from "npm:word@1";
      import { word as two } from "https://esm.sh/word@2.0.0?target=es2020";
      export default () => [one, two];`,
    "sections/Widget.tsx": `import { useName } from "npm:widget@1"; export default useName;`,
    "loaders/unknown.ts": `export { default } from "npm:unknown@1";`,
    "loaders/needy.ts": `export { default } from "npm:needy@1";`,
    "loaders/garbled.ts": `export { default } from "npm:garbled@1";`,
  };
  const steps: string[] = [];
  const progress = (text: string): void => void steps.push(text);
  const built = await bundle(await open(files, { progress }));
  const ask = await start(built);
  const failureOf = async (name: string): Promise<string> =>
    (await ask(`site/loaders/${name}.ts`)).load ?? "";

  assert.deepEqual(await ask("site/loaders/words.ts"), { value: ["one", "two"] });
  assert.deepEqual(await ask("site/sections/Widget.tsx"), { value: "a/b" });
  assert.match(await failureOf("unknown"), /^loaders\/unknown\.ts:1:25: .*cannot install .*404/);
  assert.match(await failureOf("needy"), /^npm:needy\/index\.js: cannot import "absent"/);
  assert.match(await failureOf("garbled"), /^npm:garbled\/index\.js:1:17: Unexpected/);
  assert.equal(steps[0]?.split(",").length, 5);
  assert.ok(!built.code.includes("vitrine-bundle-"));

  steps.length = 0;
  await bundle(await open(files, { progress }));
  assert.deepEqual(steps, []);
});

test("a package finds an optional peer that was installed apart from it", async () => {
  const words = { "loaders/word.ts": `export { word as default } from "npm:word@2";` };
  await bundle(await open(words));
  const orm = `import word from "npm:orm@1"; export default () => word;`;
  const ask = await start(await bundle(await open({ ...words, "loaders/orm.ts": orm })));
  assert.deepEqual(await ask("site/loaders/orm.ts"), { value: "two" });
});

test("a package does not take the Worker for a browser", async () => {
  const files = {
    "loaders/sniff.ts": `export { default } from "npm:sniffer@1";`,
    "loaders/minified.ts": `export { default } from "npm:sniffer@2";`,
  };
  const ask = await start(await bundle(await open(files)));
  for (const file of Object.keys(files)) {
    assert.deepEqual(await ask(`site/${file}`), { value: "server" });
  }
});
