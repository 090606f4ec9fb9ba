import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { getText, publish } from "../support/client.ts";
import { type Outcome, vitrine } from "../support/command.ts";
import { buildOnce, startBuild } from "../support/prebuilt.ts";
import { blockFiles, page, text, writeFiles, writeSite } from "../support/temp-site.ts";

test("push", async (t) => {
  const site = writeSite({}, { Top: text("top"), Home: page("/", { __resolveType: "Top" }) });
  const env = { DECO_RELEASE_RELOAD_TOKEN: "write" };
  const server = await startBuild(await buildOnce(site), { env });
  t.after(server.kill);
  const push = (...args: string[]): Promise<Outcome> =>
    vitrine(["push", site, "--url", server.url, ...args], { env });
  const held = async (): Promise<Record<string, object>> =>
    JSON.parse(await getText(`${server.url}/.decofile`, "write"));

  await t.test("sends nothing when nothing differs", async () => {
    assert.equal((await push()).stdout, "Nothing to push.\n");
  });

  await t.test("sends the changed blocks and keeps an editor's", async () => {
    await publish(server.url, "write", { Editors: text("theirs") });
    writeFiles(site, blockFiles({ Top: text("changed"), New: text("new") }));
    assert.equal(
      (await push("--dry-run")).stdout,
      "add    New\nchange Top\nWould push 2 blocks.\n",
    );
    assert.deepEqual((await held()).Top, text("top"));
    assert.match((await push()).stdout, /Pushed 2 blocks as revision \S+/);
    const { Top, Editors } = await held();
    assert.deepEqual([Top, Editors], [text("changed"), text("theirs")]);
  });

  await t.test("leaves the server's block when its file is broken", async () => {
    writeFiles(site, { ".deco/blocks/Top.json": "{" });
    assert.equal((await push("--prune")).status, 1);
    const { Top, Editors } = await held();
    assert.deepEqual([Top, Editors], [text("changed"), undefined]);
  });

  await t.test("deletes a block that is in use only by force", async () => {
    rmSync(join(site, ".deco/blocks/Top.json"));
    assert.match((await push("--prune")).stderr, /"Home" uses "Top" at sections\.0\n.*--force/);
    assert.equal((await push("--prune", "--force")).status, 0);
    assert.equal((await held()).Top, undefined);
  });

  await t.test("says what to set when the token is missing or wrong", async () => {
    const args = ["push", site, "--url", server.url];
    assert.match((await vitrine(args)).stderr, /Set DECO_RELEASE_RELOAD_TOKEN/);
    const wrong = await vitrine(args, { env: { DECO_RELEASE_RELOAD_TOKEN: "wrong" } });
    assert.match(wrong.stderr, /answered 40[13].*\nCheck DECO_RELEASE_RELOAD_TOKEN/);
  });
});
