import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { getText, openSocket } from "../support/client.ts";
import { buildOnce } from "../support/prebuilt.ts";
import { page, text, writeSite } from "../support/temp-site.ts";
import {
  type Blocks,
  decofile,
  held,
  MB,
  paragraphs,
  put,
  READ,
  ref,
  serve,
  shown,
} from "./support/api.ts";
import { rig, riggedBuild } from "./support/rig.ts";

const SEED = process.env.TEST_SEED ?? "1";

const build = await buildOnce(
  writeSite(
    {
      "loaders/later.ts": `export default async function later({ value }) {
        await new Promise((resolve) => setTimeout(resolve, 15));
        return value;
      }`,
      // It reads its block only after a wait, in which publishes land.
      "loaders/lateRead.ts": `export default async function lateRead({ id }, _request, ctx) {
        await new Promise((resolve) => setTimeout(resolve, 15));
        return (await ctx.get({ __resolveType: id })).value;
      }`,
    },
    decofile("bundled"),
  ),
);

/** A number from 0 to 1 that depends only on the seed and the name. */
function draw(name: string): number {
  return createHash("sha256").update(`${SEED}/${name}`).digest().readUInt32BE() / 2 ** 32;
}

test("after SIGKILL during 200 publishes, the last acknowledged revision or the next is held, whole", async (t) => {
  // Each publish changes, adds and deletes blocks. Some hold a block of more than one row.
  const contentAt = (n: number): Blocks =>
    decofile(`v${n}`, {
      [`Only${n}`]: text(n),
      Bulk: text(`${n} `.repeat(draw(`size ${n}`) < 0.1 ? 600_000 : 2000)),
    });
  const bodyAt = (n: number): object =>
    n % 2 ? contentAt(n) : { blocks: { ...contentAt(n), [`Only${n - 1}`]: null } };

  let server = await serve(t, build);
  await put(server.url, contentAt(0));
  const outcomes = { acknowledged: 0, heldUnacknowledged: 0, lost: 0 };
  let typicalMs = 10;
  for (let n = 1; n <= 200; n += 1) {
    const started = performance.now();
    if (draw(`kill ${n}`) >= 0.15) {
      await put(server.url, bodyAt(n));
      typicalMs = 0.8 * typicalMs + 0.2 * (performance.now() - started);
      continue;
    }
    const publishing = put(server.url, bodyAt(n)).catch((error) => {
      if (error instanceof assert.AssertionError) throw error;
    });
    await sleep(draw(`moment ${n}`) * typicalMs * 1.2);
    await server.kill();
    const acknowledged = await publishing;

    server = await serve(t, build, { stateDir: server.stateDir });
    const { blocks, revision } = await held(server.url);
    const isNext = isDeepStrictEqual(blocks, contentAt(n));
    const where = `publish ${n}, with TEST_SEED=${SEED}`;
    assert.ok(isNext || isDeepStrictEqual(blocks, contentAt(n - 1)), `torn at ${where}`);
    if (acknowledged) assert.equal(revision, acknowledged, `lost ${where}`);
    assert.equal(await shown(server.url), `v${isNext ? n : n - 1}`);
    outcomes[acknowledged ? "acknowledged" : isNext ? "heldUnacknowledged" : "lost"] += 1;
    if (!isNext) await put(server.url, bodyAt(n));
  }
  assert.deepEqual((await held(server.url)).blocks, contentAt(200));
  t.diagnostic(`kills: ${JSON.stringify(outcomes)}`);
});

test("renders during 100 publishes never mix two revisions, and none fails", async (t) => {
  const { urls } = await serve(t, build, { others: [{}] });
  const [url] = urls as [string];
  const version = (n: number): Blocks => ({
    Title: text(`v${n}`),
    Slow: text({ __resolveType: "site/loaders/later.ts", value: `v${n}` }),
    Value: { value: `v${n}` },
  });
  const late = text({ __resolveType: "site/loaders/lateRead.ts", id: "Value" });
  const Home = page("/", ref("Title"), ref("Slow"), late);
  const versions = new Map([[await put(url, { blocks: { Home, ...version(0) } }), "v0"]]);
  await Promise.all(urls.map(held));

  const seen: { html: string; revision?: string }[] = [];
  let isPublishing = true;
  const keepRendering = async (render: () => Promise<(typeof seen)[number]>): Promise<void> => {
    while (isPublishing) seen.push(await render());
  };
  const fetchLink = `/deco/render?href=/&pathTemplate=/&props=${JSON.stringify(ref("Home"))}`;
  const renderers = urls.flatMap((base) => [
    ...["/", "/live/previews/Home", fetchLink].map((path) =>
      keepRendering(async () => ({ html: await getText(base + path, READ) })),
    ),
    openSocket(base, READ).then((socket) =>
      keepRendering(async () => {
        socket.send({ key: 1, url: "/live/previews/Home" });
        return { html: "", ...(await socket.next()) };
      }).finally(socket.close),
    ),
  ]);
  const publishing = async (): Promise<void> => {
    for (let n = 1; n <= 100; n += 1) {
      versions.set(await put(`${urls[n % 2]}`, { blocks: version(n) }), `v${n}`);
    }
  };
  await Promise.all([...renderers, publishing().finally(() => (isPublishing = false))]);

  for (const { html, revision } of seen) {
    const expected = revision ? versions.get(revision) : paragraphs(html)[0];
    assert.deepEqual(paragraphs(html), [expected, expected, expected]);
  }
  assert.ok(new Set(seen.map(({ html }) => paragraphs(html)[0])).size > 2, "renders overlapped");
});

test("an 11 MB decofile with a 3 MB block", async (t) => {
  const rigged = await riggedBuild(build);
  // Characters of every UTF-8 length, so that rows end in the middle of one.
  const prose = (bytes: number, seed: unknown): object =>
    text(`${seed} ${'aç€😀\u2028"\n'.repeat(bytes / 17)}`);
  const others = Array.from({ length: 256 }, (_, n) => [`Block ${n}`, prose(32 * 1024, n)]);
  const content = decofile("large", { Huge: prose(3 * MB, 0), ...Object.fromEntries(others) });
  assert.ok(Buffer.byteLength(JSON.stringify(content)) >= 11 * MB);

  const first = await serve(t, rigged);
  const revision = await put(first.url, content);
  await first.kill();
  const { urls } = await serve(t, rigged, { stateDir: first.stateDir, others: [{}] });
  const [writer, follower] = urls as [string, string];

  await t.test("survives a restart and reads back equal", async () => {
    for (const url of urls) {
      assert.ok(isDeepStrictEqual(await held(url), { blocks: content, revision }));
    }
  });

  const changed = prose(32 * 1024, "changed");
  const deliveries = {
    "a one-block delta": { blocks: { "Block 7": changed } },
    "a whole map that differs in one block": {
      ...content,
      "Block 7": changed,
      "Block 8": prose(32 * 1024, "next"),
    },
  };
  for (const [name, body] of Object.entries(deliveries)) {
    await t.test(`${name} writes and transfers about one block`, async () => {
      const before = await rig(writer, { sql: "SELECT 1" });
      await rig(follower);
      const next = await put(writer, body);
      assert.equal((await held(follower)).revision, next);
      const [written, pulled] = [await rig(writer, { sql: "SELECT 1" }), await rig(follower)];
      const amounts = {
        written: written.sent + written.received,
        pulled: pulled.sent + pulled.received,
        stored: written.databaseBytes - before.databaseBytes,
      };
      t.diagnostic(JSON.stringify(amounts));
      // A background check may pull the block a second time.
      for (const bytes of Object.values(amounts)) assert.ok(bytes > 24_000 && bytes < 72_000);
    });
  }

  await t.test("has no row over the platform's 2 MB", async () => {
    const { rows } = await rig(writer, { sql: "SELECT max(length(bytes)) AS most FROM contents" });
    assert.ok(Number(rows[0]?.most) < 2_000_000);
  });
});
