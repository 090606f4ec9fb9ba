import assert from "node:assert/strict";
import { test } from "node:test";
import { bearer, getText } from "../support/client.ts";
import { buildOnce } from "../support/prebuilt.ts";
import { page, text, writeSite } from "../support/temp-site.ts";
import {
  brotli,
  decofile,
  held,
  history,
  post,
  put,
  READ,
  ref,
  serve,
  shown,
} from "./support/api.ts";
import { rig, riggedBuild } from "./support/rig.ts";

const build = await buildOnce(writeSite({}, decofile("bundled")));

function flagged(audience: string, value: object): object {
  return {
    __resolveType: "website/flags/multivariate/section.ts",
    variants: [{ rule: ref(audience), value }],
  };
}

test("reading and writing the decofile", async (t) => {
  const { url } = await serve(t, build);
  const route = `${url}/.decofile`;

  await t.test("the ETag is the revision, and answers 304 until the content changes", async () => {
    const revision = await put(url, decofile("first"));
    const headers = { ...bearer(READ), "if-none-match": `"${revision}"` };
    assert.deepEqual(await held(url), { blocks: decofile("first"), revision });
    assert.equal((await fetch(route, { headers })).status, 304);
    await put(url, decofile("second"));
    const response = await fetch(route, { headers });
    assert.equal(response.status, 200);
    assert.match(`${response.headers.get("cache-control")}`, /private|no-store/);
  });

  await t.test(
    "a whole map replaces every block, and a delta only those that it names",
    async () => {
      await put(url, decofile("a", { Dropped: text(1) }));
      const whole = await post(route, decofile("a", { Kept: text(2), Deleted: text(3) }));
      assert.deepEqual(
        [whole.ok, whole.mode, whole.previousBlockCount, whole.newBlockCount],
        [true, "full", 4, 5],
      );
      const delta = await post(route, {
        blocks: { Title: text("b"), Deleted: null, Absent: null },
      });
      assert.deepEqual([delta.mode, delta.newBlockCount], ["delta", 4]);
      assert.deepEqual((await held(url)).blocks, decofile("b", { Kept: text(2) }));
      assert.equal(await put(url, decofile("b", { Kept: text(2) })), delta.revision);
    },
  );

  await t.test("a map with a block named `blocks` is not taken for a delta", async () => {
    const content = { blocks: text("a block"), ...decofile("a") };
    assert.equal((await post(route, content)).mode, "full");
    assert.deepEqual((await held(url)).blocks, content);
  });

  await t.test(
    "Brotli, base64 of it, a byte-order mark and UTF-16 give the same content",
    async () => {
      const forms: Record<string, (json: string) => [unknown, Record<string, string>?]> = {
        declared: (json) => [brotli(json), { "content-encoding": "br" }],
        undeclared: (json) => [brotli(json)],
        base64: (json) => [brotli(json).toString("base64")],
        marked: (json) => [`\ufeff${json}\r\n`],
        wide: (json) => [Buffer.from(`\ufeff${json}`, "utf16le")],
      };
      for (const [name, encode] of Object.entries(forms)) {
        for (const content of [decofile(`${name} é`), { blocks: { Title: text(`${name} ü`) } }]) {
          const answer = await post(route, ...encode(JSON.stringify(content)));
          assert.equal(answer.status, 200, `${name}: ${answer.message}`);
        }
        assert.deepEqual((await held(url)).blocks, decofile(`${name} ü`));
      }
    },
  );

  await t.test("If-Match lets a write through on the current revision only", async () => {
    const stale = await put(url, decofile("stale"));
    const current = await put(url, decofile("current"));
    for (const content of [decofile("lost"), { blocks: { Title: text("lost") } }]) {
      const answer = await post(route, content, { "if-match": `"${stale}"` });
      assert.deepEqual([answer.status, answer.revision], [412, current]);
    }
    assert.equal(await shown(url), "current");
    const either = { "if-match": `"${stale}", "${current}"` };
    assert.equal((await post(route, decofile("next"), either)).status, 200);
    assert.equal((await post(route, decofile("any"), { "if-match": "*" })).status, 200);
  });

  await t.test(
    "deleting a referenced block is 409 with every referrer, unless forced",
    async () => {
      const Sale = page("/sale", text("x"), flagged("Mobile", text("y")));
      const Mobile = { __resolveType: "website/matchers/device.ts", mobile: true };
      const content = decofile("a", { Mobile, Sale, Alias: ref("Mobile") });
      await put(url, content);
      const answer = await post(route, { blocks: { Mobile: null, Title: text("b") } });
      assert.equal(answer.status, 409);
      assert.deepEqual(answer.referrers, [
        { block: "Alias", path: "", to: "Mobile" },
        { block: "Sale", path: "sections.1.variants.0.rule", to: "Mobile" },
      ]);
      assert.deepEqual((await held(url)).blocks, content);

      const together = { Mobile: null, Alias: null, Sale: page("/sale") };
      assert.equal((await post(route, { blocks: together })).status, 200);
      await put(url, content);
      assert.equal((await post(`${route}?force=true`, { blocks: { Mobile: null } })).status, 200);
      assert.equal((await held(url)).blocks.Mobile, undefined);
    },
  );

  await t.test(
    "a whole map with dangling references is accepted, with a warning for each",
    async () => {
      const Home = page("/", ref("Title"), ref("Gone"), ref("site/sections/Removed.tsx"));
      const answer = await post(route, decofile("still here", { Home }));
      assert.equal(answer.status, 200);
      assert.deepEqual(answer.warnings, [
        { block: "Home", path: "sections.1", to: "Gone" },
        { block: "Home", path: "sections.2", to: "site/sections/Removed.tsx" },
      ]);
      assert.equal(await shown(url), "still here");
    },
  );
});

test("odd ids, key order and long numbers come back from the store as they were sent", async (t) => {
  const first = await serve(t, build);
  const block = '{"2":1,"1":12345678901234567890.50,"text":"a\\tb\\n\u2028\ufeff</script"}';
  const ids = [
    "",
    " a ",
    "a/b",
    "a%20b",
    "a b",
    'q"\\',
    "tab\tline\n",
    "nul\0a",
    "nul\0b",
    "é",
    "e\u0301",
    "__proto__",
  ];
  const members = ids.map((id) => `${JSON.stringify(id)}:${block}`);
  const revision = await put(first.url, `{${members.join()}}`);
  await first.kill();
  const { url } = await serve(t, build, { stateDir: first.stateDir });
  const restored = await held(url);
  assert.deepEqual(Object.keys(restored.blocks).sort(), ids.toSorted());
  assert.equal(restored.revision, revision);
  assert.equal(await getText(`${url}/.decofile/blocks/a%2520b`, READ), block);
});

test("revisions", async (t) => {
  const rigged = await riggedBuild(build);
  const first = await serve(t, rigged);
  const contentAt = (n: number) =>
    decofile(`v${n}`, {
      [`Only${n}`]: text(n),
      Toggle: text(n % 2),
      Bulk: text(`${n}`.repeat(10_000)),
    });
  const revisions: string[] = [];
  for (let n = 0; n < 60; n += 1) revisions.push(await put(first.url, contentAt(n)));
  await first.kill();
  const { url } = await serve(t, rigged, { stateDir: first.stateDir });
  const rollBack = (n: number, headers = {}) =>
    post(`${url}/.decofile/rollback`, { revision: revisions[n] }, headers);

  await t.test(
    "the last 50 are listed, newest first, and a write that changes nothing adds none",
    async () => {
      await put(url, contentAt(59));
      assert.deepEqual(
        (await history(url)).map(({ revision }) => revision),
        revisions.slice(10).reverse(),
      );
    },
  );

  await t.test(
    "a rollback to an older one is 404, and one on a stale If-Match is 412",
    async () => {
      assert.equal((await rollBack(9)).status, 404);
      assert.equal((await rollBack(30, { "if-match": `"${revisions[58]}"` })).status, 412);
      assert.equal(await shown(url), "v59");
    },
  );

  await t.test("each of the 50 can be rolled back to, whole, as a new revision", async () => {
    // Each rollback pushes out the oldest, which is the one that it restores.
    for (let n = 10; n < 60; n += 1) {
      assert.equal((await rollBack(n)).status, 200);
      assert.deepEqual(await held(url), { blocks: contentAt(n), revision: revisions[n] });
    }
    const [newest] = await history(url);
    assert.deepEqual([newest?.source, newest?.sequence], ["rollback", 111]);
  });

  await t.test("the database stops growing once 50 are kept", async () => {
    const before = await rig(url, { sql: "SELECT 1" });
    for (let n = 60; n < 100; n += 1) await put(url, contentAt(n));
    const after = await rig(url, { sql: "SELECT 1" });
    assert.ok(after.databaseBytes < before.databaseBytes * 1.1);
  });
});
