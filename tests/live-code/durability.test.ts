import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { CodeClient } from "../../cli/code/client.ts";
import { BUNDLED, LATEST } from "../publishing/fixtures/format-1.ts";
import { held, history, put, serve, shown } from "../publishing/support/api.ts";
import { RIG_WAITS, rig, riggedBuild } from "../publishing/support/rig.ts";
import { editedBuild } from "../support/edited-build.ts";
import { buildOnce } from "../support/prebuilt.ts";
import { writeSite } from "../support/temp-site.ts";
import { CODE, edition, push, serveLive, stamp, writeStampSite } from "./support.ts";

const first = await buildOnce(writeStampSite());

test("SIGKILL during a push leaves the old build or the new, and after one the new", async (t) => {
  let server = await serveLive(t, first);
  const { stateDir } = server;
  const started = Date.now();
  await push(server.url, edition(first, "edition-0"));
  const pushMs = Date.now() - started;
  let old = "Hello by edition-0";
  for (const share of [0.05, 0.2, 0.4, 0.6, 0.8, undefined]) {
    const name = `edition-${share ?? "last"}`;
    const pushing = push(server.url, edition(first, name)).catch(() => undefined);
    await (share ? sleep(share * pushMs) : pushing);
    await server.kill();
    const allowed = (await pushing) ? [`Hello by ${name}`] : [`Hello by ${name}`, old];
    server = await serveLive(t, first, { stateDir });
    old = await shown(server.url);
    assert.ok(allowed.includes(old), `${old} after ${name}`);
  }
  assert.equal(old, "Hello by edition-last");
  const client = new CodeClient(server.url, CODE);
  for (const { id } of (await client.list()).builds) await client.rollBack(id);
  assert.equal(await shown(server.url), "Hello by edition-0");
});

test("a deploy takes over from pushed code, even with the code of the last deploy", async (t) => {
  const server = await serveLive(t, first);
  const { running } = await push(server.url, edition(first, "edition-pushed"));
  await put(server.url, { blocks: { Title: stamp("Edited") } });
  await server.kill();

  const again = editedBuild(first, (code) => code);
  const others = [{ buildDir: first, liveCode: "held" } as const];
  const next = await serveLive(t, again, { stateDir: server.stateDir, others });
  const [url, earlier] = next.urls as [string, string];
  assert.equal(await shown(url), "Edited by edition-first");

  await t.test(
    "its builds can run again, and an isolate of the last deploy undoes nothing",
    async () => {
      const client = new CodeClient(url, CODE);
      await client.rollBack(running);
      assert.equal((await new CodeClient(earlier, CODE).list()).running, "deployed");
      assert.equal((await client.list()).running, running);
      assert.equal(await shown(url), "Edited by edition-pushed");
    },
  );
});

test("a store of format 1 opens whole, and is still of that format after a push", async (t) => {
  const fixture = new URL("../publishing/fixtures/format-1.sql", import.meta.url);
  const build = await buildOnce(writeSite({}, BUNDLED));
  const rigged = await riggedBuild(build);
  const loader = await serve(t, rigged, { env: RIG_WAITS });
  await rig(loader.url, { sql: readFileSync(fixture, "utf8") });
  await loader.kill();

  const { stateDir } = loader;
  const live = await serveLive(t, build, { stateDir });
  await push(live.url, first);
  assert.deepEqual((await held(live.url)).blocks, LATEST);
  assert.equal((await history(live.url)).length, 3);
  await live.kill();

  const plain = await serve(t, rigged, { stateDir });
  assert.deepEqual((await rig(plain.url, { sql: "SELECT version FROM format" })).rows, [
    { version: 1 },
  ]);
  assert.equal(await shown(plain.url), "café 😀");
});
