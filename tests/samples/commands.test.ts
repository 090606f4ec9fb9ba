import assert from "node:assert/strict";
import { test } from "node:test";
import type { Finding } from "../../cli/check/finding.ts";
import { CODE, push } from "../live-code/support.ts";
import { getText } from "../support/client.ts";
import { startServer, vitrine } from "../support/command.ts";
import { eventually } from "../support/eventually.ts";
import { buildOnce } from "../support/prebuilt.ts";
import { type Files, page, writeFiles } from "../support/temp-site.ts";
import { loader, SAMPLE, section, shelf, writeShop } from "./site.ts";

const PREVIEW = "/live/previews/Note?__samples=1";
const NOTE = { Note: section("Json", { value: loader("note") }) };

function noteOf(type: string): Files {
  return {
    "sections/Json.tsx": "export default ({ value }) => <p>{Object.values(value).join()}</p>;",
    "loaders/note.ts": `export default (): ${type} => { throw new Error("no key"); };`,
  };
}

test("under dev, samples follow a type as it is edited", async (t) => {
  const site = writeShop(noteOf(`{ edition: "first" }`), NOTE);
  const server = await startServer("dev", site);
  t.after(() => server.stop());
  assert.match(await getText(server.url + PREVIEW), /<p>first</);
  writeFiles(site, noteOf(`{ edition: "second" }`));
  await eventually(async () => assert.match(await getText(server.url + PREVIEW), /<p>second</));
});

test("under live code, samples follow the build that is pushed", async (t) => {
  const env = { VITRINE_CODE_TOKEN: CODE, VITRINE_TOKEN: "reader" };
  const site = writeShop(noteOf(`{ edition: "first" }`), NOTE);
  const server = await startServer("serve", site, { env, args: ["--live-code"] });
  t.after(() => server.stop());
  assert.match(await getText(server.url + PREVIEW, "reader"), /<p>first</);
  await push(server.url, await buildOnce(writeShop(noteOf(`{ edition: "second" }`), NOTE)));
  assert.match(await getText(server.url + PREVIEW, "reader"), /<p>second</);
  const home = await getText(`${server.url}/live/previews/Home?__samples=1`, "reader");
  assert.match(home, SAMPLE);
  assert.match(await getText(/<img src="([^"]+)"/.exec(home)?.[1] ?? ""), /^<svg/);
});

test("check --samples renders what --offline skips, and says what used samples", async () => {
  const site = writeShop(
    {
      "loaders/unloadable.ts": "export default () => null;",
      "sections/Careless.tsx": "export default ({ products }) => <p>{products?.[0].nope.a}</p>;",
      "sections/Broken.tsx": `export default () => { throw new Error("always"); };`,
    },
    {
      Careless: page("/careless", section("Careless", { products: loader("remote") })),
      Keyless: page("/keyless", shelf(loader("throws"))),
      Mixed: page("/mixed", shelf(loader("remote")), section("Broken")),
    },
  );
  const check = (...flags: string[]) => vitrine(["check", site, "--offline", ...flags]);
  const { findings, counts } = JSON.parse((await check("--samples", "--json")).stdout);
  const about = (id: string): string[] =>
    findings
      .filter(({ block }: Finding) => block === id)
      .map(({ severity, code, sampled }: Finding) => [severity, code, sampled].join(" ").trim());
  const sampled = "sample loader_failed site/loaders/remote.ts";
  assert.deepEqual(about("Home"), [sampled]);
  assert.deepEqual(about("Careless"), [sampled, "warning render_failed"]);
  assert.deepEqual(about("Keyless"), ["warning loader_failed site/loaders/throws.ts"]);
  assert.deepEqual(about("Mixed"), [sampled, "error render_failed"]);
  assert.equal(counts.offline, 0);

  const { stdout } = await check("--samples");
  assert.match(
    stdout,
    /gave samples\n.*Home\.json at sections\.0\.products \(site\/loaders\/remote/s,
  );
  assert.match(stdout, /\(with sample data\)\n +\.deco\/blocks\/Careless\.json/);
  assert.match(stdout, /1 error, \d+ warnings, \d+ samples\.$/m);
});
