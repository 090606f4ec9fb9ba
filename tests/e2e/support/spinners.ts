// Site code that never ends, and some that only takes long.

import type { Files } from "../../support/temp-site.ts";

/** Each is one line of a file, which is where it should be stopped. */
export const SECTIONS: Record<string, string> = {
  step: "for (let at = 0; at < 10; at += step) total += at;",
  bare: "while (true);",
  do: "do total++; while (step === 0);",
  iterator: "for (const _ of { [Symbol.iterator]: () => ({ next: () => ({}) }) }) total++;",
  generator: "Math.max(...(function* () { for (;;) if (step) yield 1; })());",
  helper: "while (step === 0) total += sum([1, 2, 3]);",
  recursion: "const tree = (n) => (n ? tree(n - 1) + tree(n - 1) : 1); total = tree(90);",
  getter:
    "const o = { n: 90, get x() { const n = this.n--; const x = n && this.x + this.x; this.n = n; return x; } }; total = o.x;",
  conversion:
    "let n = 90; const o = { [Symbol.toPrimitive]() { const x = --n && o + o; n++; return x; } }; total = +o;",
  fields:
    "let n = 90; class A { n = --n; left = n && !new A(); right = n && !new A(); end = n++; } new A();",
  overflow: "const dive = () => { try { dive(); } finally { dive(); } }; dive();",
  swallowed: "try { while (step === 0) total++; } catch {}",
  retried: "for (;;) try { while (step === 0) total++; } catch {} finally { continue; }",
  rethrown: "try { while (step === 0) total++; } catch { throw new Error('another'); }",
  components:
    "const A = ({ n }) => n ? <><A n={n - 1} /><A n={n - 1} /></> : null; return <A n={90} />;",
};

export const LOADERS: Record<string, string> = {
  awaits: "while (step === 0) await null;",
  catches: "for (;;) try { await Promise.reject(step); } catch {}",
  thens: "const again = () => Promise.resolve().then(again, again); await again();",
  microtasks: "await new Promise(function again() { queueMicrotask(again); });",
  asyncIterator: "for await (const _ of (async function* () { for (;;) yield 1; })()) total++;",
  afterIo: "await new Promise((go) => setTimeout(go, 5)); while (step === 0) total++;",
};

/** The line on which each of those stands. */
export const LINE = 4;

function moduleOf(head: string, line: string, result: string): string {
  return `import { sum } from "../../sum.ts";
    export default ${head}({ step = 0 }) {
      let total = 0;
      ${line}
      return ${result};
    }`;
}

export const SPINNERS: Files = {
  "sum.ts": `export function sum(list) {
    let total = 0;
    for (const item of list) total += Number(item);
    return total;
  }`,
  ...Object.fromEntries([
    ...Object.entries(SECTIONS).map(([name, line]) => [
      `sections/spin/${name}.tsx`,
      moduleOf("function Spins", line, "<samp>{total}</samp>"),
    ]),
    ...Object.entries(LOADERS).map(([name, line]) => [
      `loaders/spin/${name}.ts`,
      moduleOf("async function spins", line, "total"),
    ]),
  ]),
  "sections/OnLoad.tsx": "for (let at = 0; at < 1; );\nexport default () => null;",
  "sections/SlowToLoad.tsx": `for (const end = Date.now() + 2600; Date.now() < end; );
    export default () => <samp>loaded</samp>;`,
  "loaders/serialises.ts": "export default () => ({ toJSON() { for (;;); } });",
  "sections/Heavy.tsx": `const text = JSON.stringify(Array(50_000).fill({ a: "b" }));
    export default () => { for (;;) JSON.parse(text); };`,
  "sections/Locks.tsx": `
    let isLocked = false;
    const unlock = () => [0].forEach(() => { isLocked = false; });
    export default ({ spins }) => {
      if (isLocked) return <samp>locked</samp>;
      isLocked = true;
      try { while (spins); } finally { unlock(); }
      return <samp>free</samp>;
    };`,
  // It leaves out the time for which its process stood still, as the guards do.
  "loaders/busy.ts": `export default async function busy({ ms, times = 1 }) {
    for (let turn = 0; turn < times; turn++) {
      for (let left = ms, last = Date.now(), now; left > 0; last = now) left -= Math.min((now = Date.now()) - last, 10);
      await new Promise((go) => setTimeout(go, 1));
    }
    return "done";
  }`,
  "loaders/counts.ts": `export default async function counts({ to }) {
    let total = 0;
    for (let at = 0; at < to; at++) total += await 1;
    return total;
  }`,
};
