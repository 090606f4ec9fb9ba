// The first request that a Worker serves gets what any later one does.

import assert from "node:assert/strict";
import { test } from "node:test";
import { useRegistry } from "./registry.ts";
import { bundle, type Files, open, start } from "./support.ts";

const MARKS_SVG = `const next = options.vnode;
  options.vnode = (vnode) => { if (vnode.type === "svg") vnode.props.id = "hooked"; next?.(vnode); };`;
const optional = (name: string): object => ({
  peerDependencies: { [name]: "*" },
  peerDependenciesMeta: { [name]: { optional: true } },
});

await useRegistry({
  hooking: {
    "1.0.0": {
      code: `import { options } from "preact"; ${MARKS_SVG} export const value = 1;`,
      fields: optional("preact"),
    },
    "2.0.0": {
      code: `const { options } = require("preact"); ${MARKS_SVG} exports.value = 1;`,
      fields: optional("preact"),
    },
  },
  reactive: {
    "1.0.0": { code: `export { memo as value } from "react";`, fields: optional("react") },
  },
});

const ICON = "site/sections/Icon.tsx";
const OTHER = "site/sections/Other.tsx";

/** The icon's HTML, which must be the same before and after the other section is loaded. */
async function iconBeside(other: string, files: Files = {}): Promise<unknown> {
  const sections = {
    "sections/Icon.tsx": "const icon = <svg strokeWidth={2} />; export default () => icon;",
    "sections/Other.tsx": other,
  };
  const built = await bundle(await open({ ...sections, ...files }));
  const [iconFirst, otherFirst] = [await start(built), await start(built)];
  await otherFirst(OTHER);
  const icon = await iconFirst(ICON);
  assert.deepEqual(await otherFirst(ICON), icon);
  return icon.value;
}

const using = (specifier: string, name = "value"): string =>
  `import { ${name} } from "${specifier}"; export default () => typeof ${name};`;

test("preact/compat applies from the start, if the site or a package imports it", async () => {
  const normalised = '<svg stroke-width="2"></svg>';
  assert.equal(await iconBeside(using("preact/compat", "memo")), normalised);
  assert.equal(await iconBeside(using("npm:reactive@1")), normalised);
  assert.notEqual(await iconBeside(using("preact", "h")), normalised);
});

test("so do the hooks of a package, and of a site's own module", async () => {
  assert.match(String(await iconBeside(using("npm:hooking@1"))), /id="hooked"/);
  assert.match(String(await iconBeside(using("npm:hooking@2"))), /id="hooked"/);
  const own = {
    "sdk/hook.ts": `import { options } from "preact"; ${MARKS_SVG}
      export const { value } = await import("./value.ts");`,
    "sdk/value.ts": "export const value = 1;",
  };
  assert.match(String(await iconBeside(using("../sdk/hook.ts"), own)), /id="hooked"/);
});

test("a module with hooks that throws or hangs fails no other, and one behind import() is not loaded", async () => {
  const files = {
    "sdk/broken.ts": `import { options } from "preact"; export const value = options; throw new Error("no");`,
    "sdk/hook.ts": `import { options } from "preact"; ${MARKS_SVG}`,
    "loaders/hanging.ts": `import { options } from "preact";
      await new Promise(() => {}); export default () => options;`,
    "loaders/never.ts": `export default () => import("../sdk/hook.ts");`,
  };
  assert.equal(await iconBeside(using("../sdk/broken.ts"), files), '<svg strokeWidth="2"></svg>');
});

test("a lazy component is ready the first time that it is drawn", async () => {
  const lazily = (load: string): string => `import React, { Suspense } from "react";
    const Part = React.lazy(() => ${load});
    export default () => <Suspense fallback="wait"><Part /></Suspense>;`;
  const files = {
    "sections/Outer.tsx": lazily('import("../parts/Middle.tsx")'),
    "parts/Middle.tsx": `import { lazy } from "preact/compat";
      export default lazy(() => import("./Inner.tsx"));`,
    "parts/Inner.tsx": "export default () => <p>inner</p>;",
    "sections/Broken.tsx": lazily('Promise.reject(new Error("no part"))'),
    "sections/Endless.tsx": `import { lazy } from "preact/compat";
      export const Unused = lazy(() => new Promise(() => {})); export default () => "drawn";`,
  };
  const ask = await start(await bundle(await open(files)));
  assert.deepEqual(await ask("site/sections/Outer.tsx"), { value: "<p>inner</p>" });
  assert.deepEqual(await ask("site/sections/Broken.tsx"), { run: "no part" });
  assert.deepEqual(await ask("site/sections/Endless.tsx"), { value: "drawn" });
});
