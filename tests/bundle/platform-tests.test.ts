import assert from "node:assert/strict";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import { withCycleGuard } from "../../cli/bundle/async-cycles.ts";
import { withBrowserTests } from "../../cli/bundle/package-code.ts";

/** The value of a script in a Worker, which has `window` and no `document`. */
function inWorker(code: string): unknown {
  const setup = "globalThis.window = globalThis.self = globalThis;";
  return runInNewContext(setup + (withBrowserTests(code) ?? code));
}

test("a test for window is found however it is spelled", () => {
  for (const operand of [
    " window",
    "(window)",
    "\n  window",
    "/* a browser? */window",
    " globalThis.window",
    " globalThis?.window",
    ' globalThis["window"]',
    " self.window",
  ]) {
    assert.equal(inWorker(`"undefined"!=typeof${operand}?window:void 0`), undefined, operand);
  }
  assert.equal(inWorker(`\`\${typeof window}\``), "undefined");
});

test("what only looks like one is left alone", () => {
  assert.equal(inWorker('"typeof window"'), "typeof window");
  assert.equal(inWorker("/typeof window/.source"), "typeof window");
  assert.equal(inWorker("typeof window.Math"), "object");
  assert.equal(inWorker("typeof window?.Math"), "object");
  assert.equal(inWorker("typeof window\n  .Math"), "object");
});

test("a variable that is named window keeps its type, in its scope only", () => {
  for (const declaration of [
    "((window) => { own = typeof window })(1)",
    "(({ a: [window = 1] }) => { own = typeof window })({ a: [] })",
    "(function () { { var window = 1 } own = typeof window })()",
    "{ const window = 1; own = typeof window }",
    "for (const window of [1]) own = typeof window",
    "try { throw 1 } catch (window) { own = typeof window }",
    "{ const self = { window: 1 }; own = typeof self.window }",
  ]) {
    const code = `let own; ${declaration}; own + " " + typeof window`;
    assert.equal(inWorker(code), "number undefined", declaration);
  }
  assert.equal(inWorker("window = globalThis; typeof window"), "undefined");
  assert.equal(withBrowserTests('import window from "dom"; typeof window'), undefined);
});

test("CommonJS is read too, and a file that does not parse is left to esbuild", () => {
  const sloppy = 'with (Math) { if (typeof window == "undefined") return 010 }';
  assert.equal(runInNewContext(`window = {}; (() => { ${withBrowserTests(sloppy)} })()`), 8);
  assert.equal(withBrowserTests("typeof window ("), undefined);
});

test("the cycle guard wraps esbuild's helper, and no text that spells it", () => {
  const code = `const text = "__esm = ("; var __esm = (body) => body; [text, __esm("body")].join()`;
  const $$asyncCycles = {
    withoutDeadlocks: (define: (body: string) => string) => (body: string) => `<${define(body)}>`,
  };
  assert.equal(runInNewContext(withCycleGuard(code), { $$asyncCycles }), "__esm = (,<body>");
});
