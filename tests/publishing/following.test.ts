import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { bearer, getText, openSocket } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { buildOnce } from "../support/prebuilt.ts";
import { text, writeSite } from "../support/temp-site.ts";
import {
  decofile,
  held,
  history,
  paragraphs,
  post,
  put,
  READ,
  serve,
  shown,
  WRITE,
} from "./support/api.ts";
import { RIG_WAITS, rig, riggedBuild } from "./support/rig.ts";

const FOLLOW_MS = 2000;

const build = await buildOnce(writeSite({}, decofile("bundled")));
const rigged = await riggedBuild(build);
const titled = (title: string): object => ({ blocks: { Title: text(title) } });

test("two Workers that share one store", { timeout: 120_000 }, async (t) => {
  const { urls } = await serve(t, build, { others: [{}] });
  const [a, b] = urls as [string, string];

  await t.test("publish the bundled decofile once", async () => {
    assert.equal((await history(b)).length, 1);
  });

  await t.test("the one that took a write serves it at once, and the other 2 s later", async () => {
    assert.equal(await shown(a), "bundled");
    await put(b, titled("from b"));
    assert.equal(await shown(b), "from b");
    await sleep(FOLLOW_MS);
    assert.equal(await shown(a), "from b");
  });

  await t.test("converge, losing none of the deltas that they take at the same time", async () => {
    const ids = Array.from({ length: 40 }, (_, n) => `Block${n}`);
    await Promise.all(ids.map((id, n) => put(n % 2 ? a : b, { blocks: { [id]: text(id) } })));
    const all = decofile("from b", Object.fromEntries(ids.map((id) => [id, text(id)])));
    assert.deepEqual((await held(a)).blocks, all);
    assert.deepEqual(await held(b), await held(a));
  });

  await t.test("let only one of two writes with the same If-Match through", async () => {
    const match = { "if-match": `"${(await held(a)).revision}"` };
    const answers = await Promise.all(
      urls.map((url) => post(`${url}/.decofile`, titled(url), match)),
    );
    assert.deepEqual(answers.map(({ status }) => status).sort(), [200, 412]);
  });

  await t.test("judge a write against the store, not against a stale copy", async () => {
    const revision = await put(a, {
      blocks: { Spare: text("new"), User: { __resolveType: "Block0" } },
    });
    assert.equal((await post(`${b}/.decofile`, { blocks: { Block0: null } })).status, 409);
    await put(a, titled("newer"));
    const stale = await post(`${b}/.decofile`, titled("x"), { "if-match": `"${revision}"` });
    assert.equal(stale.status, 412);
    // To b this changes nothing, but the store has moved on.
    await put(a, titled("newest"));
    await put(b, titled("newer"));
    assert.deepEqual((await held(a)).blocks.Title, text("newer"));
  });

  await t.test("one that is more than 50 revisions behind catches up, deletions too", async () => {
    await held(b);
    for (let n = 0; n < 55; n += 1) await put(a, decofile(`v${n}`));
    assert.deepEqual((await held(b)).blocks, decofile("v54"));
  });

  // The Store reaches only the Channels of its own Worker, which is `a`.
  await t.test("a watch beside the Store is pushed what the other publishes", async (t) => {
    const [foreign, own] = [await openSocket(b, READ), await openSocket(a, READ)];
    for (const socket of [foreign, own]) {
      t.after(socket.close);
      socket.send({ key: "w", url: "/live/previews/Title", watch: true });
      await socket.next();
    }
    await put(b, titled("pushed"));
    assert.deepEqual(paragraphs(`${(await own.next()).html}`), ["pushed"]);
  });
});

for (const fault of ["throws", "hangs"] as const) {
  test(`while the store ${fault}, the last snapshot keeps serving, and then catches up`, async (t) => {
    const { urls } = await serve(t, build, { others: [{ buildDir: rigged }] });
    const [healthy, cutOff] = urls as [string, string];
    await put(cutOff, titled("last"));
    await rig(cutOff, { fault });
    await put(healthy, titled("missed"));
    await sleep(FOLLOW_MS);

    assert.equal(await shown(cutOff), "last");
    assert.deepEqual(paragraphs(await getText(`${cutOff}/live/previews/Title`, READ)), ["last"]);
    assert.deepEqual((await held(cutOff)).blocks, decofile("last"));
    await getText(`${cutOff}/health`);

    await rig(cutOff, { fault: "none" });
    await eventually(async () => assert.equal(await shown(cutOff), "missed"));
  });
}

test("a write that cannot reach the store is 503, and is not served", async (t) => {
  const { url } = await serve(t, rigged);
  await rig(url, { fault: "throws" });
  const answer = await post(`${url}/.decofile`, titled("never stored"));
  assert.equal(answer.status, 503);
  assert.match(answer.message, /store/);
  assert.equal(await shown(url), "bundled");
  await rig(url, { fault: "none" });
  assert.deepEqual((await held(url)).blocks, decofile("bundled"));
});

test("a publisher that hangs up in the middle of a write does not block the next", async (t) => {
  const { url } = await serve(t, rigged);
  await rig(url, { fault: "hangs" });
  const init = {
    method: "POST",
    headers: bearer(WRITE),
    body: JSON.stringify(titled("abandoned")),
  };
  for (let n = 0; n < 2; n += 1) {
    const abandoned = fetch(`${url}/.decofile`, { ...init, signal: AbortSignal.timeout(500) });
    await assert.rejects(abandoned, { name: "TimeoutError" });
  }
  await rig(url, { fault: "none" });
  await put(url, { blocks: { Next: text("next") } });
  assert.deepEqual((await held(url)).blocks.Next, text("next"));
});

test("a write whose acknowledgement is lost is stored once, and reported as done", async (t) => {
  const { url } = await serve(t, rigged);
  const match = { "if-match": `"${(await held(url)).revision}"` };
  await rig(url, { fault: "loses-reply" });
  const answer = await post(`${url}/.decofile`, titled("once"), match);
  assert.equal(answer.status, 200);
  assert.equal(await shown(url), "once");
  assert.equal((await history(url)).length, 2);
});

test("health is 503 until a decofile is loaded, and cold requests at once are all answered", async (t) => {
  const { url } = await serve(t, rigged, { env: RIG_WAITS });
  await rig(url, { fault: "throws" });
  for (const path of ["/health", "/deco/_liveness", "/"]) {
    assert.equal((await fetch(url + path)).status, 503, path);
  }
  await rig(url, { fault: "none" });
  const pages = await Promise.all(Array.from({ length: 8 }, () => shown(url)));
  assert.deepEqual(pages, Array(8).fill("bundled"));
  for (const path of ["/health", "/deco/_liveness"]) await getText(url + path);
  assert.equal((await history(url)).length, 1);
});
