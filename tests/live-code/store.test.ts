// A pushed build's dealings with the Store and KV, which go through the shell.

import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { CodeClient } from "../../cli/code/client.ts";
import { shown } from "../publishing/support/api.ts";
import { RIG_WAITS, rig, riggedBuild } from "../publishing/support/rig.ts";
import { eventually } from "../support/eventually.ts";
import { buildOnce } from "../support/prebuilt.ts";
import { page, SITE_BLOCK } from "../support/temp-site.ts";
import { CODE, edition, push, serveLive, stamp, writeStampSite } from "./support.ts";

const first = await buildOnce(writeStampSite());
const [rigged, second] = [await riggedBuild(first), edition(first, "edition-second")];

test("while the shell cannot reach the Store, the running build stays", async (t) => {
  const env = { VITRINE_FRESHNESS_MS: "100" };
  const server = await serveLive(t, rigged, { liveCode: "named", env });
  const { url } = server;
  await push(url, second);
  assert.equal(await shown(url), "Hello by edition-second");
  await rig(url, { fault: "throws" });
  await sleep(150);
  assert.equal(await shown(url), "Hello by edition-second");
  await eventually(() => assert.match(server.logs(), /checking which build runs/));
  await assert.rejects(new CodeClient(url, CODE).rollBack("deployed"), /503.*the store failed/);
  assert.equal(await shown(url), "Hello by edition-second");
});

test("KV is still followed while a pushed build runs", async (t) => {
  const loader = await serveLive(t, first);
  await push(loader.url, second);
  await loader.kill();

  const env = { ...RIG_WAITS, DECO_FAST_DEPLOY: "1", DECO_DEPLOYMENT_ID: "d1" };
  const server = await serveLive(t, rigged, { liveCode: "named", env, stateDir: loader.stateDir });
  const json = JSON.stringify({ site: SITE_BLOCK, Home: page("/", stamp("KV")) });
  // The operator's revision is DJB2 of the JSON, in base 36.
  const hash = [...json].reduce((sum, letter) => (sum * 33 + letter.charCodeAt(0)) >>> 0, 5381);
  await rig(server.url, { kv: { "decofile:d1": json, "index:revision:d1": hash.toString(36) } });
  await eventually(async () => assert.equal(await shown(server.url), "KV by edition-second"));
  assert.doesNotMatch(server.logs(), /DECO_KV/);
});
