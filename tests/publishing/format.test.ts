import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type TestContext, test } from "node:test";
import { buildOnce } from "../support/prebuilt.ts";
import { text, writeSite } from "../support/temp-site.ts";
import { BUNDLED, EDITED, LATEST } from "./fixtures/format-1.ts";
import { held, history, post, put, serve, shown } from "./support/api.ts";
import { RIG_WAITS, rig, riggedBuild } from "./support/rig.ts";

const FORMAT_1 = readFileSync(new URL("fixtures/format-1.sql", import.meta.url), "utf8");
const DATABASE = "8ebf97ec1e5bb43e32ba71729b4308b5368bbdb5740b1f232837bdcc1416bdf7.sqlite";
const REVISIONS = [
  {
    revision: "0980df4839997b72f93fe4c0d87fffd7",
    sequence: 3,
    time: 1797732254824,
    source: "publish",
  },
  {
    revision: "39b1884aa4944d7ab2c407054fba6896",
    sequence: 2,
    time: 1797732254647,
    source: "operator",
  },
  {
    revision: "22be5468d1c181084529720822863e15",
    sequence: 1,
    time: 1797732254560,
    source: "deploy",
  },
];

const build = await buildOnce(writeSite({}, BUNDLED));
const rigged = await riggedBuild(build);

/** A server whose Store holds what `sql` makes, and whose engine has not yet looked at it. */
async function holding(t: TestContext, sql: string) {
  const server = await serve(t, rigged, { env: RIG_WAITS });
  await rig(server.url, { sql });
  return server;
}

test("a store of format 1 opens whole", async (t) => {
  const loader = await holding(t, FORMAT_1);
  await loader.kill();
  const { url, stateDir } = await serve(t, build, { stateDir: loader.stateDir });

  await t.test("from the place in the state folder where it was written", () => {
    assert.ok(readdirSync(join(stateDir, "vitrine-store")).includes(DATABASE));
  });

  await t.test("with its content and history, which the same bundle does not replace", async () => {
    assert.deepEqual(await held(url), { blocks: LATEST, revision: REVISIONS[0]?.revision });
    assert.deepEqual(await history(url), REVISIONS);
    assert.equal(await shown(url), "café 😀");
  });

  await t.test("with the operator's timestamp", async () => {
    await post(`${url}/.decofile/reload`, { timestamp: "1749999999", decofile: BUNDLED });
    assert.equal(await shown(url), "café 😀");
  });

  await t.test("and takes new publishes, and rollbacks to each of its revisions", async () => {
    await put(url, { blocks: { Title: text("new"), Twin: null } });
    assert.equal(await shown(url), "new");
    for (const [index, blocks] of [LATEST, EDITED, BUNDLED].entries()) {
      const revision = REVISIONS[index]?.revision;
      await post(`${url}/.decofile/rollback`, { revision });
      assert.deepEqual(await held(url), { blocks, revision });
    }
  });
});

test("a store of a newer format is refused, saying why, and left as it is", async (t) => {
  const { url } = await holding(t, `${FORMAT_1} INSERT INTO format VALUES (1000);`);
  const tables = ["format", "head", "revisions", "entries", "sqlite_master"];
  const queries = [
    ...tables.map((name) => `SELECT * FROM ${name}`),
    "SELECT digest, part FROM contents",
  ];
  const dump = () => Promise.all(queries.map(async (sql) => (await rig(url, { sql })).rows));
  const before = await dump();

  const health = await fetch(`${url}/health`);
  assert.equal(health.status, 503);
  assert.match(await health.text(), /format 1000.*newer release/);
  assert.equal((await post(`${url}/.decofile`, BUNDLED)).status, 503);
  assert.deepEqual(await dump(), before);

  await rig(url, { sql: "DELETE FROM format WHERE version = 1000" });
  assert.deepEqual((await held(url)).blocks, LATEST);
});
