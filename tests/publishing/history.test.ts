import assert from "node:assert/strict";
import { request } from "node:http";
import { type TestContext, test } from "node:test";
import { bearer, getText } from "../support/client.ts";
import { startServer } from "../support/command.ts";
import { eventually } from "../support/eventually.ts";
import { buildOnce, type RunningBuild } from "../support/prebuilt.ts";
import { text, writeSite } from "../support/temp-site.ts";
import { decofile, held, post, put, READ, serve, TOKENS } from "./support/api.ts";

const SHARED = { Kept: text("kept"), Gone: text("gone") };
const PULLED = { ...SHARED, "A/B %": text("new") };
// In the order in which they are built.
const original = await buildOnce(writeSite({}, decofile("one", SHARED)));
const pulled = await buildOnce(writeSite({}, decofile("edited", PULLED)));
const later = await buildOnce(writeSite({}, decofile("later", SHARED)));

interface Revision {
  revision: string;
  source: string;
  changes: { count: number; added: string[]; changed: string[]; deleted: string[] } | null;
  replaced?: string[];
}

async function history(url: string): Promise<Revision[]> {
  return JSON.parse(await getText(`${url}/.decofile/revisions?changes=true`, READ)).revisions;
}

async function deploy(t: TestContext, before: RunningBuild, build: string): Promise<RunningBuild> {
  await before.kill();
  return serve(t, build, { stateDir: before.stateDir });
}

const status = async (url: string, token?: string): Promise<number> =>
  (await fetch(url, { headers: bearer(token) })).status;

function warningsOf(log: string): { level: string; blocks: string[]; revision: string }[] {
  return log.split("\n").flatMap((line) => (line.includes('"replaced"') ? JSON.parse(line) : []));
}

test("each revision says what it changed, and can be read", async (t) => {
  const { url } = await serve(t, original);
  const { revision: first } = await held(url);
  const body = '{"blocks":{"Title":{"2":1.0,"1":12345678901234567890},"A/B %":{},"Gone":null}}';
  const second = await put(url, body);
  await post(`${url}/.decofile/rollback`, { revision: first });
  assert.deepEqual(
    (await history(url)).map(({ source, changes, replaced }) => [source, changes, replaced]),
    [
      [
        "rollback",
        { count: 3, added: ["Gone"], changed: ["Title"], deleted: ["A/B %"] },
        undefined,
      ],
      ["publish", { count: 3, added: ["A/B %"], changed: ["Title"], deleted: ["Gone"] }, undefined],
      [
        "deploy",
        { count: 5, added: ["Gone", "Home", "Kept", "Title", "site"], changed: [], deleted: [] },
        [],
      ],
    ],
  );

  const at = `${url}/.decofile/revisions`;
  assert.deepEqual(JSON.parse(await getText(`${at}/${first}`, READ)), decofile("one", SHARED));
  const title = await getText(`${at}/${second}/blocks/Title`, READ);
  assert.equal(title, '{"2":1.0,"1":12345678901234567890}');
  assert.equal(await getText(`${at}/${second}/blocks/A%2FB%20%25`, READ), "{}");
  for (const path of [`${second}/blocks/Gone`, "unknown", "unknown/blocks/Title", `${first}/x`]) {
    assert.equal(await status(`${at}/${path}`, READ), 404, path);
  }
  for (const path of [first, `${first}/blocks/Title`]) {
    assert.equal(await status(`${at}/${path}`), 401);
  }
});

test("a long list of changes is cut, and the oldest of 50 revisions has none", async (t) => {
  const { url } = await serve(t, original);
  const { revision: first } = await held(url);
  for (let turn = 0; turn < 50; turn++) await put(url, { blocks: { Title: text(turn) } });
  const many = Array.from({ length: 130 }, (_, index) => [`Block ${index}`, {}]);
  await put(url, { blocks: Object.fromEntries(many) });
  const revisions = await history(url);
  const { count, added } = revisions[0]?.changes ?? {};
  assert.deepEqual([revisions.length, count, added?.length], [50, 130, 100]);
  assert.equal(revisions.at(-1)?.changes, null);
  const oldest = `${url}/.decofile/revisions/${revisions.at(-1)?.revision}/blocks/Title`;
  assert.deepEqual(JSON.parse(await getText(oldest, READ)), text(1));
  assert.equal(await status(`${url}/.decofile/revisions/${first}`, READ), 404);
});

test("a deploy names the publishes that it replaced, in the history and once in the log", async (t) => {
  let server = await serve(t, original);
  await put(server.url, { blocks: { Kept: text("undone"), Extra: text("x"), Gone: null } });
  const revision = await put(server.url, { blocks: { Kept: SHARED.Kept, Home: {} } });
  server = await deploy(t, server, later);
  const [newest, before] = await history(server.url);
  // The deploy changed Title too, which no editor had touched.
  const blocks = ["Extra", "Gone", "Home"];
  assert.deepEqual([newest?.replaced, before?.revision], [blocks, revision]);
  await eventually(() => assert.equal(warningsOf(server.logs()).length, 1));
  const [warning] = warningsOf(server.logs());
  assert.deepEqual(
    [warning?.level, warning?.blocks, warning?.revision],
    ["warn", blocks, revision],
  );
  assert.match(server.logs(), new RegExp(`vitrine pull .* --revision ${revision}`));
  server = await deploy(t, server, later);
  await held(server.url);
  assert.deepEqual(warningsOf(server.logs()), []);
});

test("publishes that were pulled and deployed are not reported, then or later", async (t) => {
  let server = await serve(t, original);
  await put(server.url, { blocks: { Title: text("edited"), "A/B %": PULLED["A/B %"] } });
  for (const build of [pulled, later]) {
    server = await deploy(t, server, build);
    await held(server.url);
    assert.deepEqual(warningsOf(server.logs()), []);
  }
  const [newest] = await history(server.url);
  assert.deepEqual([newest?.source, newest?.changes?.count, newest?.replaced], ["deploy", 2, []]);
});

test("serve keeps that line of JSON, and adds the command to paste", async (t) => {
  const before = await serve(t, original);
  const revision = await put(before.url, { blocks: { Title: text("edited") } });
  await before.kill();
  const site = writeSite({}, decofile("served"));
  const args = ["--state", before.stateDir];
  const server = await startServer("serve", site, { args, env: TOKENS });
  t.after(server.kill);
  const command = `vitrine pull ${site} --url ${server.url} --revision ${revision} --only=Title\n`;
  await eventually(() => assert.ok(server.logs().includes(command), server.logs()));
  assert.deepEqual(warningsOf(server.logs())[0]?.blocks, ["Title"]);
});

test("VITRINE_WRITES_FILES lets only this machine's own pages write, and only in dev", async (t) => {
  const writes = { VITRINE_WRITES_FILES: "true" };
  const dev = { VITRINE_MODE: "dev" };
  const { urls } = await serve(t, original, {
    env: { ...dev, ...writes },
    others: [{ env: { ...TOKENS, ...writes } }, { env: { ...TOKENS, ...dev } }],
  });
  const [open = "", production = "", plainDev = ""] = urls;
  // Unlike fetch, this sends the Host that it is given.
  const write = (url: string, headers: Record<string, string> = {}): Promise<number | undefined> =>
    new Promise((resolve, reject) => {
      request(`${url}/.decofile`, { method: "POST", headers, agent: false }, (response) =>
        resolve(response.resume().statusCode),
      )
        .on("error", reject)
        .end('{"blocks":{"New":{}}}');
    });
  for (const host of ["127.0.0.1:1", "localhost", "shop.localhost:8000", "[::1]:8000"]) {
    assert.equal(await write(open, { host, origin: `http://${host}` }), 200, host);
  }
  for (const host of ["shop.example", "localhost.example", "127.0.0.1.example", "notlocalhost"]) {
    const headers = { host, origin: `http://${host}`, "x-forwarded-host": "localhost" };
    assert.equal(await write(open, headers), 401, host);
  }
  for (const origin of ["https://shop.example", "http://localhost:1", "null"]) {
    assert.equal(await write(open, { origin }), 403, origin);
  }
  assert.deepEqual([await write(production), await write(plainDev)], [401, 401]);

  const rights = async (url: string, token?: string): Promise<boolean[]> => {
    const { canWrite, writesFiles } = JSON.parse(await getText(`${url}/live/catalog`, token));
    return [canWrite, writesFiles];
  };
  assert.deepEqual(await rights(open), [true, true]);
  assert.deepEqual(await rights(production, READ), [false, false]);
  assert.deepEqual(await rights(plainDev), [false, false]);
});
