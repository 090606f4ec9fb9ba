import assert from "node:assert/strict";
import { describe, it, type TestContext } from "node:test";
import { eventually } from "../support/eventually.ts";
import { buildOnce } from "../support/prebuilt.ts";
import { text, writeSite } from "../support/temp-site.ts";
import { decofile, held, history, put, serve, shown } from "./support/api.ts";
import { RIG_WAITS, rig, riggedBuild } from "./support/rig.ts";

const build = await riggedBuild(await buildOnce(writeSite({}, decofile("bundled"))));
const FOLLOWING = { DECO_FAST_DEPLOY: "1", DECO_DEPLOYMENT_ID: "d1" };

/** The keys that the operator writes. Its revision is DJB2 of the JSON, in base 36. */
function keysFor(deployment: string, title: string): Record<string, string> {
  const json = JSON.stringify(decofile(title));
  let hash = 5381;
  for (let at = 0; at < json.length; at += 1) hash = (hash * 33 + json.charCodeAt(at)) >>> 0;
  return { [`decofile:${deployment}`]: json, [`index:revision:${deployment}`]: hash.toString(36) };
}

async function serveWith(
  t: TestContext,
  env: object,
  kv: Record<string, string>,
  stateDir?: string,
) {
  const server = await serve(t, build, { env: { ...RIG_WAITS, ...env }, stateDir });
  await rig(server.url, { kv });
  return server;
}

const shows = (url: string, title: string) =>
  eventually(async () => assert.equal(await shown(url), title));

/** Visits the site until KV has been checked again, and gives every key that was read. */
async function nextCheck(url: string): Promise<string[]> {
  const keys: string[] = [];
  await eventually(async () => {
    await shown(url);
    keys.push(...(await rig(url)).kvReads);
    assert.ok(keys.length > 0);
  });
  await held(url);
  return [...keys, ...(await rig(url)).kvReads];
}

// KV is checked every ten seconds, so these wait side by side.
describe("following KV", { concurrency: true }, () => {
  it("publishes the deployment's decofile, and each later one", async (t) => {
    const kv = { ...keysFor("d1", "café 😀"), ...keysFor("d2", "another deployment") };
    const { url } = await serveWith(t, FOLLOWING, kv);
    await shows(url, "café 😀");
    await rig(url, { kv: keysFor("d1", "second") });
    await shows(url, "second");
    assert.deepEqual(
      (await history(url)).map(({ source }) => source),
      ["kv", "kv", "deploy"],
    );
  });

  it("takes the deployment that index:live names, if it is given none", async (t) => {
    const kv = { "index:live": "d2", ...keysFor("d1", "old"), ...keysFor("d2", "live") };
    await shows((await serveWith(t, { DECO_FAST_DEPLOY: "1" }, kv)).url, "live");
  });

  it("reads only the revision while that is unchanged, and leaves later edits alone", async (t) => {
    const kv = keysFor("d1", "café 😀");
    const first = await serveWith(t, FOLLOWING, kv);
    await shows(first.url, "café 😀");
    await put(first.url, { blocks: { Title: text("edited") } });
    await first.kill();
    const { url } = await serveWith(t, FOLLOWING, kv, first.stateDir);
    assert.deepEqual(await nextCheck(url), ["index:revision:d1"]);
    assert.equal(await shown(url), "edited");
  });

  it("reads again when the decofile arrives after its revision", async (t) => {
    const next = keysFor("d1", "next");
    const lagging = { ...next, "decofile:d1": JSON.stringify(decofile("previous")) };
    const { url } = await serveWith(t, FOLLOWING, lagging);
    await shows(url, "previous");
    await rig(url, { kv: next });
    await shows(url, "next");
  });

  it("does not go back to a revision that a stale read gives", async (t) => {
    const [old, next] = [keysFor("d1", "old"), keysFor("d1", "new")];
    const first = await serveWith(t, FOLLOWING, old);
    await shows(first.url, "old");
    await rig(first.url, { kv: next });
    await shows(first.url, "new");
    await first.kill();
    const { url } = await serveWith(t, FOLLOWING, old, first.stateDir);
    assert.deepEqual(await nextCheck(url), ["index:revision:d1"]);
    await rig(url, { kv: keysFor("d1", "one in between, which nobody had read") });
    await nextCheck(url);
    assert.equal(await shown(url), "new");
  });

  it("keeps the content that it has when KV holds broken JSON, and logs why", async (t) => {
    const server = await serveWith(t, FOLLOWING, { ...keysFor("d1", "x"), "decofile:d1": '{"a":' });
    await nextCheck(server.url);
    await eventually(() => assert.match(server.logs(), /DECO_KV.*JSON/));
    assert.equal(await shown(server.url), "bundled");
  });

  it("is off without DECO_FAST_DEPLOY", async (t) => {
    const { url } = await serveWith(t, { DECO_DEPLOYMENT_ID: "d1" }, keysFor("d1", "from KV"));
    assert.deepEqual((await held(url)).blocks, decofile("bundled"));
    assert.deepEqual((await rig(url)).kvReads, []);
  });
});
