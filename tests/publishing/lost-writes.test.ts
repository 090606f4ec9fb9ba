// Writes that could undo or block others.

import assert from "node:assert/strict";
import { test } from "node:test";
import { buildOnce } from "../support/prebuilt.ts";
import { text, writeSite } from "../support/temp-site.ts";
import { decofile, held, post, serve, shown } from "./support/api.ts";
import { rig, riggedBuild } from "./support/rig.ts";

const build = await riggedBuild(await buildOnce(writeSite({}, decofile("bundled"))));
const seconds = (): number => Math.floor(Date.now() / 1000);
const reload = (url: string, timestamp: number, title: string) =>
  post(`${url}/.decofile/reload`, { timestamp, decofile: decofile(title) });

test("a body that could be a delta never replaces the decofile, unless the URL says so", async (t) => {
  const { url } = await serve(t, build);
  const blocks = { New: text("new") };
  for (const body of [
    { blocks, force: true },
    { force: true, blocks },
    { decofile: blocks },
    blocks.New,
  ]) {
    const { status, message } = await post(`${url}/.decofile`, body);
    assert.equal(status, 400);
    assert.match(message, /ambiguous.*mode=full/);
  }
  assert.equal((await post(`${url}/.decofile/reload`, { decofile: { blocks } })).status, 400);
  assert.deepEqual((await held(url)).blocks, decofile("bundled"));
  const whole = decofile("whole", { blocks: { n: 1 } });
  assert.equal((await post(`${url}/.decofile?mode=full`, whole)).mode, "full");
  assert.deepEqual((await held(url)).blocks, whole);
});

test("timestamps in milliseconds and in seconds are ordered together", async (t) => {
  const { url } = await serve(t, build);
  await reload(url, Date.now(), "milliseconds");
  assert.equal((await reload(url, seconds() - 60, "earlier")).ignored, true);
  await reload(url, seconds(), "seconds");
  assert.equal(await shown(url), "seconds");
});

test("a store that the first release left with milliseconds takes the next reload", async (t) => {
  const first = await serve(t, build);
  await rig(first.url, {
    sql: `UPDATE head SET json = json_set(json, '$.marks.timestamp', ${Date.now()})`,
  });
  await first.kill();
  const { url } = await serve(t, build, { stateDir: first.stateDir });
  assert.equal((await reload(url, seconds() - 60, "earlier")).ignored, true);
  await reload(url, seconds(), "recovered");
  assert.equal(await shown(url), "recovered");
});
