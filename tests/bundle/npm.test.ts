import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { bundle, folderWith, open, serve, start } from "./support.ts";

interface Package {
  code: string;
  fields?: object;
}

const PACKAGES: Record<string, Record<string, Package>> = {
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
  garbled: { "1.0.0": { code: "export default (;" } },
};

function tarEntry(name: string, text: string): Buffer {
  const body = Buffer.from(text);
  const entry = Buffer.alloc(512 + Math.ceil(body.length / 512) * 512);
  entry.write(`package/${name}`);
  entry.write("0000644", 100);
  entry.write(body.length.toString(8).padStart(11, "0"), 124);
  entry.write("        0", 148);
  const checksum = entry.reduce((sum, byte) => sum + byte, 0);
  entry.write(`${checksum.toString(8).padStart(6, "0")}\0`, 148);
  body.copy(entry, 512);
  return entry;
}

const registry: string = await serve(({ url = "" }, response) => {
  const [, name = "", wanted] = url.split("/");
  const versions = Object.entries(PACKAGES[name] ?? {}).map(([version, { code, fields }]) => ({
    code,
    manifest: { name, version, ...fields, dist: { tarball: `${registry}/${name}/${version}` } },
  }));
  const found = versions.find(({ manifest }) => manifest.version === wanted);
  if (found) {
    const manifest = tarEntry("package.json", JSON.stringify(found.manifest));
    const files = [manifest, tarEntry("index.js", found.code), Buffer.alloc(1024)];
    response.end(gzipSync(Buffer.concat(files)));
    return;
  }
  const byVersion = Object.fromEntries(
    versions.map(({ manifest }) => [manifest.version, manifest]),
  );
  response.writeHead(versions.length > 0 ? 200 : 404, { "content-type": "application/json" });
  response.end(JSON.stringify({ name, versions: byVersion }));
});
Object.assign(process.env, {
  npm_config_registry: registry,
  npm_config_cache: folderWith({}),
  npm_config_noproxy: "127.0.0.1",
  npm_config_update_notifier: "false",
});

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
