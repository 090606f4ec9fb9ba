// JSX that is compiled to templates gives the same HTML as JSX that is not.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { SourceMap, type SourceMapping } from "node:module";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { buildSite } from "../../cli/build/index.ts";
import { INFO_FILE, WORKER_FILE } from "../../cli/build/layout.ts";
import { packageRoot } from "../../cli/paths.ts";
import { openProject } from "../../cli/project.ts";
import { startBuild } from "../support/prebuilt.ts";
import { page, tempFolder, writeSite } from "../support/temp-site.ts";
import { HELPERS, jsxWriter } from "./random-jsx.ts";
import { bundle, open } from "./support.ts";

const CASES = 120;
const SEED = Number(process.env.SEED ?? 1);

const templatesIn = (code: string): number => code.match(/\(\$\$shape\d+/g)?.length ?? 0;
const installed = (file: string): string =>
  pathToFileURL(join(packageRoot, "node_modules", "@preact", file)).href;

interface Features {
  compat: boolean;
  signals: boolean;
  fresh: boolean;
}

function writeRandomSite({ compat, signals, fresh }: Features, seed: number): string {
  const write = jsxWriter(seed, signals);
  const cases = Array.from({ length: CASES }, () => `() => ${write()}`);
  const section = { __resolveType: "site/sections/Random.tsx" };
  const rustParent = { __resolveType: "vitrine/sections/Columns.tsx", sections: [section] };
  const files = {
    ...(fresh && { "fresh.gen.ts": "export default {};" }),
    "deno.json": {
      imports: {
        "site/": "./",
        "@preact/signals": installed("signals/dist/signals.mjs"),
        "@preact/signals-core": installed("signals-core/dist/signals-core.mjs"),
      },
    },
    "islands/Island.tsx": `import { useId } from "preact/hooks";
      export default ({ children }) => <div id={useId()}><p>{children}</p></div>;`,
    "sections/Random.tsx": `${compat ? 'import "preact/compat";' : ""}
      ${signals ? 'import { signal } from "@preact/signals";' : ""}
      ${HELPERS}
      const CASES = [${cases.join(",\n")}];
      export const loader = (_, { url }) => ({ index: new URL(url).searchParams.get("case") });
      export default ({ index }) => CASES[index]();`,
  };
  return writeSite(files, { page: page("/shop/page", section, rustParent) });
}

async function build(dir: string, templates: "on" | "off"): Promise<string> {
  process.env.VITRINE_TEMPLATES = templates;
  try {
    const { site, name, decofile } = await openProject(dir, { offline: true });
    return (await buildSite({ site, name, blocks: decofile.blocks, outDir: tempFolder() })).dir;
  } finally {
    delete process.env.VITRINE_TEMPLATES;
  }
}

async function drawAll(buildDir: string): Promise<string[]> {
  const server = await startBuild(buildDir, { env: { VITRINE_CACHES: "off" } });
  try {
    const pages: string[] = [];
    for (let index = 0; index < CASES; index += 1) {
      pages.push(await (await fetch(`${server.url}/shop/page?case=${index}`)).text());
    }
    return pages;
  } finally {
    await server.kill();
  }
}

const VARIANTS: Features[] = [
  { compat: false, signals: false, fresh: false },
  { compat: true, signals: false, fresh: true },
  { compat: false, signals: true, fresh: true },
  { compat: true, signals: true, fresh: false },
];

for (const [variant, features] of VARIANTS.entries()) {
  test(`random JSX gives the same HTML: ${JSON.stringify(features)}`, async () => {
    const dir = writeRandomSite(features, SEED * VARIANTS.length + variant);
    const [on, off] = [await build(dir, "on"), await build(dir, "off")];
    assert.ok(templatesIn(readFileSync(join(on, WORKER_FILE), "utf8")) > CASES);
    assert.equal(templatesIn(readFileSync(join(off, WORKER_FILE), "utf8")), 0);
    // The build's id is in the HTML.
    writeFileSync(join(off, INFO_FILE), readFileSync(join(on, INFO_FILE)));

    const [compiled, ordinary] = [await drawAll(on), await drawAll(off)];
    for (const [index, html] of ordinary.entries()) assert.equal(compiled[index], html);
    const drawnTwice = ordinary.filter((html) => html.split("<main>").length === 3);
    assert.ok(drawnTwice.length > CASES * 0.9, `${drawnTwice.length} cases were drawn`);
    const all = ordinary.join("");
    assert.ok(all.includes('"keys":') && all.includes('class="caught"'));
    assert.equal(all.includes("data-ancestor"), features.fresh);
  });
}

const SECTION = { "sections/Plain.tsx": "export default ({ text }) => <p><b>{text}</b></p>;" };

test("browsers get no templates", async () => {
  const built = await bundle(await open({ "islands/Plain.tsx": SECTION["sections/Plain.tsx"] }));
  assert.equal(templatesIn(built.code), 1);
  for (const { code } of built.browser.files.values()) assert.doesNotMatch(code, /attributes:\{\}/);
});

test("a hook of the site's own, or another renderer, turns templates off", async () => {
  const hook = `import { options } from "preact"; options.vnode = () => {};`;
  const loaders = [
    hook,
    `import("../hook.ts");`,
    `import "preact/debug";`,
    `export * from "preact";`,
    `export { renderToStringAsync } from "preact-render-to-string";`,
  ];
  assert.equal(templatesIn((await bundle(await open(SECTION))).code), 1);
  for (const code of loaders) {
    const files = { ...SECTION, "hook.ts": hook, "loaders/one.ts": `${code} export default 1;` };
    assert.equal(templatesIn((await bundle(await open(files))).code), 0, code);
  }
});

test("a value in a template keeps its place in the source map", async () => {
  const section = `export default () => (\n<p class="a">\n<b>text</b>\n<i>\n{sought()}</i></p>);`;
  const { code, sourceMap } = await bundle(await open({ "sections/Lines.tsx": section }), true);
  assert.equal(templatesIn(code), 1);
  const lines = code.slice(0, code.indexOf("sought()")).split("\n");
  const map = new SourceMap(JSON.parse(sourceMap ?? ""));
  const found: Partial<SourceMapping> = map.findEntry(lines.length - 1, lines.at(-1)?.length ?? 0);
  assert.equal(found.originalLine, 4);
});
