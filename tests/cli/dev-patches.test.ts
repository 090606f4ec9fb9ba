// `dev` puts what is saved into the running workerd. It must behave as a new bundle would.

import assert from "node:assert/strict";
import { once } from "node:events";
import { after, before, describe, test } from "node:test";
import { SWAP_PATH } from "../../worker/dev/contract.ts";
import { bearer, getText, openSocket } from "../support/client.ts";
import { type RunningCommand, startServer } from "../support/command.ts";
import { eventually } from "../support/eventually.ts";
import { type Files, text, writeFiles, writeSite } from "../support/temp-site.ts";

const FILES: Files = {
  "words.ts": `export const word = "old"; export default function twice(n) { return n * 2; }`,
  "sign.mjs": `export default { sign: "§" };`,
  "loaders/sign.ts": `import table from "../sign.mjs"; export default () => table.sign;`,
  "barrel.ts": `export * from "./words.ts";`,
  "counter.ts": `
    await null;
    export let count = 0;
    export function bump() { count++; }
    export function replaced() { return "first"; }
    export function replace() { replaced = () => "second"; }
    export default function triple(n) { return n * 3; }`,
  "sections/Word.tsx": `import { word } from "../barrel.ts"; export default () => <p>{word}</p>;`,
  "sections/Bumps.tsx": `
    import { bump } from "../counter.ts";
    export default () => { bump(); return <p>bumped</p>; };`,
  "sections/Edited.tsx": `export default () => <p>as built</p>;`,
  "sections/Polyfills.tsx": `
    Object.defineProperty(Array.prototype, "final", { get() { return this.at(-1); } });
    Object.defineProperties(globalThis, { OURS: { value: { n: 1 } } });
    Reflect.defineProperty(Headers.prototype, "ours", { value: () => 1 });
    const { cbrt } = Math;
    Math.cbrt = (n) => cbrt(n) + 1;
    export default () => <p>{[[1, 2].final, OURS.n, new Headers().ours(), Math.cbrt(8)].join()}</p>;`,
  ".env": "SETTING=kept",
  "loaders/outlasts.ts": `export default async () => {
    const first = Deno;
    console.log("waiting for a save");
    while (Deno === first) await new Promise((go) => setTimeout(go, 5));
    return Deno.env.get("SETTING");
  };`,
  "loaders/late.ts": `export default async () => (await import("../words.ts")).word;`,
  "routes/_app.tsx": `export default ({ Component }) => <main class="first"><Component /></main>;`,
  "static/tailwind.css": "p{color:red}",
};

describe("a save under dev", () => {
  const site = writeSite(FILES, { Top: text("top") });
  let server: RunningCommand;
  const preview = (name: string): Promise<string> =>
    getText(`${server.url}/live/previews/site/sections/${name}.tsx`);
  const restarts = (): number => server.logs().split("Restarted at").length - 1;
  const updates = (): number => server.logs().match(/^Updated$/gm)?.length ?? 0;

  /** Saves, and waits until the section shows it. */
  async function save(files: Files, name: string, pattern: RegExp): Promise<string> {
    writeFiles(site, files);
    await eventually(async () => assert.match(await preview(name), pattern));
    return preview(name);
  }
  const edit = (code: string, pattern: RegExp): Promise<string> =>
    save({ "sections/Edited.tsx": code }, "Edited", pattern);

  before(async () => {
    const env = { DECO_RELEASE_RELOAD_TOKEN: "write", VITRINE_RENDER_TIMEOUT_MS: "60000" };
    server = await startServer("dev", site, { env });
  });
  after(() => server.kill());

  test("shows, and ends open sockets so that their clients ask again", async () => {
    assert.match(await preview("Edited"), /as built/);
    const open = await openSocket(server.url);
    open.send({ key: "a", url: "/live/previews/Top", watch: true });
    await open.next();
    const closed = once(open.raw, "close");
    await edit("export default () => <p>edited</p>;", /<p>edited/);
    assert.equal((await closed)[0], 1012);
    const socket = await openSocket(server.url);
    socket.send({ key: "a", url: "/live/previews/site/sections/Edited.tsx" });
    assert.match((await socket.next()).html ?? "", /<p>edited/);
    socket.close();
  });

  test("reaches all that import the file, now or later", async () => {
    const words = `export const word = "new"; export default function twice(n) { return n * 2; }`;
    await save({ "words.ts": words }, "Word", /<p>new/);
    assert.equal(await getText(`${server.url}/live/invoke/site/loaders/late.ts`), '"new"');
    assert.match(await preview("Edited"), /<p>edited/);
  });

  test("shares the other modules, with their live variables", async () => {
    await edit(
      `import { bump, count } from "../counter.ts";
      import * as all from "../counter.ts";
      export default ({ n }) => { const was = count; bump(); return <p>{count - was} {all.count === count && "live"} {n && was}</p>; };`,
      /<p>1 live/,
    );
    const read = async (n: number): Promise<number> => {
      const props = btoa(JSON.stringify({ n }));
      const html = await getText(
        `${server.url}/live/previews/site/sections/Edited.tsx?props=${props}`,
      );
      return Number(/live (\d+)/.exec(html)?.[1]);
    };
    const before = await read(1);
    await preview("Bumps");
    assert.ok((await read(2)) >= before + 2);
  });

  test("shares a function that its module replaces", async () => {
    await edit(
      `import { replace, replaced } from "../counter.ts";
      export default () => { replace(); return <p>{replaced()}</p>; };`,
      /<p>second/,
    );
  });

  test("starts polyfills afresh", async () => {
    assert.match(await preview("Polyfills"), /<p>2,1,1,3</);
    await edit(
      `export default () => <p>{typeof OURS} {String("final" in [])}</p>;`,
      /<p>undefined false/,
    );
    assert.match(await preview("Polyfills"), /<p>2,1,1,3</);
  });

  test("leaves a request in flight its settings", async () => {
    const reply = getText(`${server.url}/live/invoke/site/loaders/outlasts.ts`);
    await eventually(() => assert.match(server.logs(), /waiting for a save/));
    writeFiles(site, { "sections/Edited.tsx": "export default () => <p>meanwhile</p>;" });
    assert.equal(await reply, '"kept"');
  });

  test("shares a module whose name ends in .mjs", async () => {
    await edit(
      `import table from "../sign.mjs"; export default () => <p>{table.sign}</p>;`,
      /<p>§/,
    );
  });

  test("leaves the text of functions as a bundle has it", async () => {
    const html = await edit(
      `import triple from "../counter.ts";
      function main() { for (const n of [7]) return triple(n); }
      export default () => <script id="joined" dangerouslySetInnerHTML={{ __html: triple + ";(" + main + ")()" }} />;`,
      /id="joined"/,
    );
    const script = /id="joined">(.*?)<\/script>/s.exec(html)?.[1] ?? "";
    assert.equal(new Function(`return eval(${JSON.stringify(script)})`)(), 21);
  });

  test("names the source of a fault, a throw and a spin, and recovers from each", async () => {
    await edit("export default () => <p>;", /sections\/Edited\.tsx:1:\d+: /);
    await edit(`\nexport default function Edited() {\n  throw new Error("meant");\n}`, /meant/);
    await eventually(() => assert.match(server.logs(), /meant\n\s+at .*sections\/Edited\.tsx:3:9/));
    await edit("export default () => {\n  for (;;);\n};", /sections\/Edited\.tsx:2:3: this loop/);
    // Asking meanwhile would make it spin again, and a swap that waits too long becomes a restart.
    const before = updates();
    writeFiles(site, { "sections/Edited.tsx": FILES["sections/Edited.tsx"] as string });
    await eventually(() => assert.ok(updates() > before));
    assert.match(await preview("Edited"), /as built/);
  });

  test("takes a new component, a layout and a stylesheet", async () => {
    const files = {
      "components/New.ts": `export const name = "component";`,
      "sections/Edited.tsx": `import { name } from "../components/New.ts"; export default () => <p>{name}</p>;`,
    };
    await save(files, "Edited", /<p>component/);
    const layout = `export default ({ Component }) => <main class="second"><Component /></main>;`;
    await save({ "routes/_app.tsx": layout }, "Word", /class="second"/);
    writeFiles(site, { "static/tailwind.css": "p{color:blue}" });
    await eventually(async () => assert.match(await getText(`${server.url}/styles.css`), /blue/));
  });

  test("renews the forms, on the side", async () => {
    await edit("export default (_: { freshProp: string }) => <p>typed</p>;", /typed/);
    await eventually(async () =>
      assert.match(await getText(`${server.url}/live/_meta`), /freshProp/),
    );
  });

  test("needed no restart for any of that, as a new block does", async () => {
    assert.equal(restarts(), 0);
    await save(
      { "sections/Added.tsx": "export default (_: { addedProp: 1 }) => <p>added</p>;" },
      "Added",
      /<p>added/,
    );
    await eventually(() => assert.equal(restarts(), 1));
    assert.match(await preview("Word"), /<p>new/);
    await eventually(async () =>
      assert.match(await getText(`${server.url}/live/_meta`), /addedProp/),
    );
  });

  test("is not for the write token to ask for", async () => {
    const init = { method: "POST", headers: bearer("write"), redirect: "manual" } as const;
    assert.notEqual((await fetch(server.url + SWAP_PATH, init)).status, 204);
  });
});
