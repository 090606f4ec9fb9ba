import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { bearer } from "../support/client.ts";
import { buildOnce } from "../support/prebuilt.ts";
import { tempFolder, text, writeSite } from "../support/temp-site.ts";
import { decofile, held, history, post, put, serve, shown, WRITE } from "./support/api.ts";

const build = await buildOnce(writeSite({}, decofile("bundled")));

function reload(url: string, timestamp: unknown, title: string, authorization = `Token ${WRITE}`) {
  const body = { timestamp, source: "operator", decofile: decofile(title) };
  return post(`${url}/.decofile/reload`, body, {
    authorization,
    "content-type": "application/json",
  });
}

test("a reload replaces the decofile, whatever the scheme word of its token", async (t) => {
  const { url } = await serve(t, build);
  await put(url, { blocks: { Extra: text("x") } });
  for (const [n, scheme] of ["Token ", "Bearer ", "anything ", ""].entries()) {
    const answer = await reload(url, `${1750000000 + n}`, `by ${scheme}`, scheme + WRITE);
    assert.deepEqual([answer.status, answer.success], [200, true]);
    assert.deepEqual((await held(url)).blocks, decofile(`by ${scheme}`));
  }
  assert.equal((await history(url))[0]?.source, "operator");
});

test("an older timestamp is acknowledged and ignored, by every Worker and after a restart", async (t) => {
  const first = await serve(t, build, { others: [{}] });
  await reload(first.url, "1750000010", "newer");
  const expectIgnored = async (url: string, timestamp: unknown): Promise<void> => {
    const answer = await reload(url, timestamp, "older");
    assert.deepEqual([answer.status, answer.success], [200, true]);
    assert.equal(await shown(url), "newer");
  };
  await expectIgnored(`${first.urls[1]}`, "1750000009");
  await first.kill();
  const { url } = await serve(t, build, { stateDir: first.stateDir });
  // The second is the later of the two as text.
  for (const timestamp of ["1750000009", "999999999", 1750000009])
    await expectIgnored(url, timestamp);

  await reload(url, "1750000010", "within the same second");
  assert.equal(await shown(url), "within the same second");
});

test("a newer timestamp counts even if its content is the same", async (t) => {
  const { url } = await serve(t, build);
  await reload(url, "300", "bundled");
  await reload(url, "200", "older");
  assert.equal(await shown(url), "bundled");
});

test("of reloads that race, the newest timestamp wins", async (t) => {
  const { urls } = await serve(t, build, { others: [{}] });
  const order = [3, 9, 1, 12, 7, 2, 11, 5];
  const answers = await Promise.all(order.map((n) => reload(`${urls[n % 2]}`, `${n}`, `v${n}`)));
  assert.deepEqual(
    answers.map(({ status }) => status),
    order.map(() => 200),
  );
  for (const url of urls) assert.deepEqual((await held(url)).blocks, decofile("v12"));
});

test("with ?timestamp= and no decofile, a reload waits until that timestamp is held", async (t) => {
  const { url, urls } = await serve(t, build, { others: [{}] });
  // Were this file read, the wait would end too early.
  const tsFile = join(tempFolder({ "timestamp.txt": "200" }), "timestamp.txt");
  const waitUrl = `${urls[1]}/.decofile/reload?${new URLSearchParams({ timestamp: "200", tsFile })}`;
  const statuses: number[] = [];
  const waits = ["GET", "POST"].map(async (method) => {
    statuses.push((await fetch(waitUrl, { method, headers: bearer(WRITE) })).status);
  });
  await reload(url, "100", "too old");
  await held(`${urls[1]}`);
  await sleep(600);
  assert.deepEqual(statuses, []);

  await reload(url, "200", "awaited");
  await Promise.all(waits);
  assert.deepEqual(statuses, [200, 200]);
  assert.equal(await shown(`${urls[1]}`), "awaited");
  assert.equal((await post(`${url}/.decofile/reload?timestamp=150`, "")).status, 200);
});

test("a malformed reload is 400, names the cause and changes nothing", async (t) => {
  const { url } = await serve(t, build);
  const cases: [unknown, RegExp][] = [
    ["", /decofile/],
    [{ timestamp: "900" }, /decofile/],
    [{ timestamp: "900", decofile: [] }, /decofile/],
    [{ timestamp: "900", decofile: "text" }, /decofile/],
    [{ timestamp: "soon", decofile: decofile("x") }, /timestamp/],
    ['{"timestamp":"900","decofile":{', /JSON/],
  ];
  for (const [body, cause] of cases) {
    const answer = await post(`${url}/.decofile/reload`, body);
    assert.equal(answer.status, 400, JSON.stringify(body));
    assert.match(answer.message, cause);
  }
  assert.equal(await shown(url), "bundled");
  await reload(url, "800", "not held back");
  assert.equal(await shown(url), "not held back");
});
