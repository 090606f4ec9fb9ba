import assert from "node:assert/strict";
import { test } from "node:test";
import { bundle, folderWith, open, start } from "./support.ts";

const apps = folderWith({
  "shop/mod.ts": `import { render } from "https://example.invalid/markdown.ts";
    import * as charts from "https://example.invalid/charts.ts";
    import { Markdown } from "../decohub/components/Markdown.tsx";
    export * from "https://example.invalid/types.ts";
    export { gone, here } from "./parts.ts";
    export const Preview = await Markdown(new URL("./README.md", import.meta.url).href);
    export const about = () => render("x");
    export const chart = () => charts.pie();
    export default () => "installed";`,
  "shop/parts.ts": "export const here = 1;",
  "decohub/components/Markdown.tsx": `throw new Error("upstream's ran");`,
});

const source = await open(
  {
    "sections/Good.tsx": `import { Only } from "https://example.invalid/types.ts";
      import { Shape, label } from "../sdk/label.ts";
      export default (props: Only & Shape) => <b>{label}</b>;`,
    "sdk/label.ts": `export interface Shape {}\nexport const label = "fine";`,
    "sections/Syntax.tsx": "export default function () {\n  return <p>é{1 +}</p>;\n}",
    "sections/Pattern.tsx": "type A = 1;\n\nexport default () => /(/.test('');",
    "sections/NoFile.tsx": `type A = 1;\n\nimport X from "./Gone.tsx";\nexport default X;`,
    "sections/NoName.tsx": `import { nope } from "../sdk/label.ts";\nexport default () => nope;`,
    "sections/NoHook.tsx": `import { useNope } from "preact/hooks";\nexport default () => useNope();`,
    "sections/Remote.tsx": `import X from "https://example.invalid/x.ts";\nexport default X;`,
    "sections/Assigns.tsx": `import { label } from "../sdk/label.ts";\nexport default () => { label = 1; };`,
    "sections/Latin.tsx": Buffer.from('export default () => "é";', "latin1"),
    "sections/Wide.tsx": Buffer.from('\uFEFFexport default () => "é";', "utf16le"),
    "sdk/throws.ts": `export const value = 1; throw new Error("thrown on import");`,
    "sdk/rejects.ts": `export const value = await Promise.reject(new Error("rejected on import"));`,
    "loaders/a.ts": `export { value as default } from "../sdk/throws.ts";`,
    "loaders/b.ts": `import { value } from "../sdk/throws.ts"; export default () => value;`,
    "loaders/c.ts": `import { value } from "../sdk/rejects.ts"; export default () => value;`,
    "loaders/d.ts": `export { default } from "../sections/Syntax.tsx";`,
    "loaders/node.ts": `import { join } from "node:path"; export default () => join("a", "b");`,
    "loaders/noNode.ts": `import x from "node:nothing"; export default x;`,
    "loaders/noCloud.ts": `import x from "cloudflare:nothing"; export default x;`,
    "loaders/unsupplied.ts": `import { initContext } from "@deco/deco";
      export default ({ use }) => use ? initContext() : "unused";`,
    "loaders/app.ts": `import app, * as shop from "apps/shop/mod.ts";
      export default ({ call }) => call ? shop[call]() : [app(), shop.here];`,
    "loaders/late.ts": `export default () => import("./gone.ts");`,
  },
  { maps: { "apps/": apps } },
);
const built = await bundle(source);
const ask = await start(built);

const BROKEN: Record<string, RegExp> = {
  "sections/Syntax.tsx": /^sections\/Syntax\.tsx:2:18: Unexpected "}"/,
  "sections/Pattern.tsx": /^sections\/Pattern\.tsx:3:22: Invalid regular expression/,
  "sections/NoFile.tsx": /^sections\/NoFile\.tsx:3:15: .*there is no file sections\/Gone\.tsx/,
  "sections/NoName.tsx": /^sections\/NoName\.tsx:1:10: .* has no export named "nope"/,
  "sections/NoHook.tsx": /^sections\/NoHook\.tsx:1:10: .* has no export named "useNope"/,
  "sections/Remote.tsx": /^sections\/Remote\.tsx:1:15: .*x\.ts": it is not in .*--offline/,
  "sections/Assigns.tsx": /^sections\/Assigns\.tsx:2:\d+: Cannot assign to import/,
  "sections/Latin.tsx": /^sections\/Latin\.tsx:1:23: the text is not UTF-8/,
  "loaders/a.ts": /^thrown on import$/,
  "loaders/b.ts": /^thrown on import$/,
  "loaders/c.ts": /^rejected on import$/,
  "loaders/d.ts": /^sections\/Syntax\.tsx:2:18/,
  "loaders/noNode.ts": /Workers have no node:nothing/,
  "loaders/noCloud.ts": /Workers have no cloudflare:nothing/,
};

for (const [file, message] of Object.entries(BROKEN)) {
  test(`${file} fails alone, every time`, async () => {
    assert.match((await ask(`site/${file}`)).load ?? "", message);
    assert.match((await ask(`site/${file}`)).load ?? "", message);
    assert.deepEqual(await ask("site/sections/Good.tsx"), { value: "<b>fine</b>" });
  });
}

test("the build reports each file at fault, and not those that import it", () => {
  const expected = Object.keys(BROKEN).filter((file) => file.startsWith("sections/"));
  assert.deepEqual(built.problems.map(({ file }) => file).sort(), expected.sort());
});

test("UTF-16 source and Node's modules work", async () => {
  assert.deepEqual(await ask("site/sections/Wide.tsx"), { value: "é" });
  assert.deepEqual(await ask("site/loaders/node.ts"), { value: "a/b" });
});

test("an app loads without what only its preview needs, which throws when used", async () => {
  const call = async (name: string): Promise<string> =>
    (await ask("site/loaders/app.ts", { props: { call: name } })).run ?? "";
  assert.deepEqual(await ask("site/loaders/app.ts"), { value: ["installed", 1] });
  assert.match(await call("about"), /^apps\/shop\/mod\.ts:1:24: .*markdown\.ts.*--offline/);
  assert.match(await call("chart"), /charts\.ts/);
  assert.match(await call("gone"), /"\.\/parts\.ts" has no export named "gone"/);
  assert.equal(built.notices.filter(({ file }) => file === "apps/shop/mod.ts").length, 4);
});

test("a name of deco's that is not supplied fails only when used", async () => {
  assert.deepEqual(await ask("site/loaders/unsupplied.ts"), { value: "unused" });
  const { run } = await ask("site/loaders/unsupplied.ts", { props: { use: true } });
  assert.match(run ?? "", /Vitrine's "@deco\/deco" has no export named "initContext"/);
});

test("a dynamic import of a missing file rejects with its place", async () => {
  assert.match((await ask("site/loaders/late.ts")).run ?? "", /^loaders\/late\.ts:1:22: cannot/);
});
