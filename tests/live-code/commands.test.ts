import assert from "node:assert/strict";
import { test } from "node:test";
import { shown } from "../publishing/support/api.ts";
import { startServer, vitrine } from "../support/command.ts";
import { tempFolder, writeFiles } from "../support/temp-site.ts";
import { CODE, stampSection, writeStampSite } from "./support.ts";

test("push --code runs, lists and rolls back builds, which last until serve has other code", async (t) => {
  const [served, edited] = [writeStampSite(), writeStampSite(stampSection("edition-pushed"))];
  const env = { VITRINE_CODE_TOKEN: CODE };
  const options = { env, args: ["--live-code", "--state", tempFolder()] };
  let server = await startServer("serve", served, options);
  t.after(() => server.kill());
  const restart = async (): Promise<string> => {
    await server.kill();
    server = await startServer("serve", served, options);
    return shown(server.url);
  };
  const push = (args: string[] = [], token = CODE) =>
    vitrine(["push", edited, "--code", "--offline", "--url", server.url, ...args], {
      env: { VITRINE_CODE_TOKEN: token },
    });

  const refused = await push([], "wrong");
  assert.match(refused.stderr, /401.*\nCheck VITRINE_CODE_TOKEN/);
  assert.doesNotMatch(refused.stderr, /Bundling/);
  assert.match((await push(["--dry-run"])).stdout, /Would upload \d/);
  assert.equal(await shown(server.url), "Hello by edition-first");

  const pushed = await push();
  const id = /^Build (\w{12}) is running\./.exec(pushed.stdout)?.[1] ?? assert.fail(pushed.stderr);
  assert.equal(await shown(server.url), "Hello by edition-pushed");
  assert.match((await push()).stdout, /running already/);
  assert.match(
    (await push(["--list"])).stdout,
    new RegExp(`${id} .*MB +\\(running\\)\n +deployed`),
  );
  assert.equal(await restart(), "Hello by edition-pushed");

  writeFiles(served, stampSection("edition-served"));
  assert.equal(await restart(), "Hello by edition-served");
  assert.equal((await push(["--rollback", id])).status, 0);
  assert.equal(await shown(server.url), "Hello by edition-pushed");
});

test("options that do not go together are named", async () => {
  const site = writeStampSite();
  for (const [args, cause] of [
    [["--list"], /--list needs --code/],
    [["--code", "--prune"], /--prune is for blocks/],
    [["--code", "--rollback", "a", "--dry-run"], /cannot go with --dry-run/],
    [["--code"], /Set VITRINE_CODE_TOKEN/],
  ] as const) {
    const env = { DECO_RELEASE_RELOAD_TOKEN: "write" };
    const outcome = await vitrine(["push", site, "--url", "http://127.0.0.1:9", ...args], { env });
    assert.match(outcome.stderr, cause);
  }
});
