import assert from "node:assert/strict";
import { test } from "node:test";
import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { getLineInfo } from "acorn";
import { METER, withoutGuards } from "../../worker/guard-text.ts";
import { useRegistry } from "./registry.ts";
import { bundle, open, start } from "./support.ts";

await useRegistry({
  pad: {
    "1.0.0": {
      code: "exports.pad = function (n) {\n  while (n > 0) n += 0;\n};\n//# sourceMappingURL=data:application/json,%7B%22version%22:3,%22sources%22:[%22/pad.ts%22],%22mappings%22:%22AAAA%22%7D\n",
    },
  },
});

const source = await open({
  // Each shape of loop and function, and the places where an inserted word could change the parse.
  "shapes.ts": `
    export function shapes(out = []) {
      for (let a = 0; a < 2; a++) out.push(a);
      let n = 3;
      do --n; while (n > 1);
      if (n) for (const key in { a: 1 }) out.push(key); else out.push("never");
      if (!n) while (n) n--; else out.push("else");
      outer: for (const x of [1, 2]) inner: for (const y of [1, 2]) { if (y > x) continue outer; out.push(x * y); }
      while (n++ < 5);
      const object = (x) => ({ x: String(x) }), pair = (x) => (out.push(x), x), curried = (a) => (b) => Math.max(a, b);
      class Base { get size() { return out.length; } }
      class Child extends Base { constructor() { super(); } *items() { for (;;) yield this.size; } }
      class Fields { a = (String(1), Math.abs(-2)); #b = Math.abs(3); [String("c")] = () => this.#b; [String("D")] = class {}; }
      out.push(new Fields().a, new Fields().c(), new Fields().c.name, new Fields().D.name);
      out.push(object(1), pair(2), curried(3)(4), new Child().items().next().value, \`\${[1].map((x) => x.toFixed())}\`);
      return out;
    }`,
  "loaders/runs.ts": `import { shapes } from "../shapes.ts"; export default () => shapes();`,
  "loaders/texts.ts": `
    import { useScript } from "@deco/deco/hooks";
    import { shapes } from "../shapes.ts";
    class Counter { count() { for (const x of [1]) String(x); } }
    export default () => [useScript(shapes), String(shapes), \`\${Counter}\`, shapes.toString(), "" + Math.max];`,
  "loaders/pads.ts": `import { pad } from "npm:pad@1"; export default () => pad(1);`,
  "islands/List.tsx": `import { shapes } from "../shapes.ts"; export default () => <p>{shapes()}</p>;`,
});

for (const dev of [false, true]) {
  test(`guards change no result, no function's text and no island (dev: ${dev})`, async () => {
    const [guarded, plain] = [await bundle(source, dev), await bundle(source, dev, false)];
    const count = (code: string): number => code.split(`(${METER}.left-=`).length - 1;
    assert.ok(count(guarded.code) >= 15);
    assert.equal(count(plain.code), 0);
    assert.ok(withoutGuards(guarded.code).startsWith(plain.code));
    assert.deepEqual(guarded.browser, plain.browser);

    const [ask, askPlain] = [await start(guarded), await start(plain)];
    for (const key of ["site/loaders/runs.ts", "site/loaders/texts.ts"]) {
      const expected = await askPlain(key);
      assert.ok(Array.isArray(expected.value), JSON.stringify(expected));
      assert.deepEqual(await ask(key), expected);
    }
  });
}

test("a package is guarded too, whatever its own source map says", async () => {
  const ask = await start(await bundle(source));
  const { run } = await ask("site/loaders/pads.ts", { spinMs: 100 });
  assert.match(run ?? "", /^npm:pad\/index\.js:2:3: this loop was stopped/);
});

test("the source map holds for code that follows a guard on its line", async () => {
  const line = "export default (list) => list.map((item) => item.needle(list));";
  const { code, sourceMap = "" } = await bundle(await open({ "loaders/a.ts": line }), true);
  const at = getLineInfo(code, code.indexOf("needle"));
  assert.ok(code.split("\n")[at.line - 1]?.includes(METER));
  const { source, column } = originalPositionFor(new TraceMap(sourceMap), at);
  assert.deepEqual([source, column], ["loaders/a.ts", line.indexOf("needle")]);
});
