import assert from "node:assert/strict";
import { type TestContext, test } from "node:test";
import { buildOnce, type RunningBuild } from "../support/prebuilt.ts";
import { text, writeSite } from "../support/temp-site.ts";
import { decofile, held, history, post, put, serve, shown } from "./support/api.ts";

// In the order in which they are built.
const original = await buildOnce(writeSite({}, decofile("one")));
const newContent = await buildOnce(writeSite({}, decofile("two")));
const newCode = await buildOnce(
  writeSite({ "sections/Added.tsx": "export default () => <hr />;" }, decofile("one")),
);

async function edited(t: TestContext): Promise<RunningBuild> {
  const server = await serve(t, original);
  await put(server.url, { blocks: { Title: text("edited"), Extra: text("x") } });
  return server;
}

async function deploy(t: TestContext, before: RunningBuild, build: string): Promise<RunningBuild> {
  await before.kill();
  return serve(t, build, { stateDir: before.stateDir });
}

test("the bundled decofile is the first content", async (t) => {
  const { url } = await serve(t, original);
  assert.deepEqual((await held(url)).blocks, decofile("one"));
  assert.deepEqual(
    (await history(url)).map(({ source }) => source),
    ["deploy"],
  );
});

test("a deploy with the same content leaves later edits alone, even with new code", async (t) => {
  let server = await edited(t);
  for (const build of [original, newCode]) {
    server = await deploy(t, server, build);
    assert.equal(await shown(server.url), "edited");
    assert.equal((await history(server.url)).length, 2);
  }
});

test("a deploy with other content publishes it as a revision, which can be rolled back", async (t) => {
  let server = await deploy(t, await edited(t), newContent);
  assert.deepEqual((await held(server.url)).blocks, decofile("two"));
  const [deployed, edit] = await history(server.url);
  assert.equal(deployed?.source, "deploy");
  await post(`${server.url}/.decofile/rollback`, { revision: edit?.revision });
  server = await deploy(t, server, newContent);
  assert.equal(await shown(server.url), "edited");
});

test("a later build that goes back to earlier content publishes it again", async (t) => {
  const server = await deploy(t, await deploy(t, await edited(t), newContent), newCode);
  assert.deepEqual((await held(server.url)).blocks, decofile("one"));
});

test("an isolate of the previous deploy that starts late does not bring its content back", async (t) => {
  const { urls } = await serve(t, newContent, { others: [{ buildDir: original }] });
  for (const url of urls) assert.equal(await shown(url), "two");
});
