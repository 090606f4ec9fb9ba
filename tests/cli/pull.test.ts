import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { serializeBlocks } from "../../cli/decofile/blocks.ts";
import { loadDecofile } from "../../cli/decofile/load.ts";
import { post, put, READ, serve, WRITE } from "../publishing/support/api.ts";
import { getText } from "../support/client.ts";
import { type Outcome, vitrine } from "../support/command.ts";
import { watchFiles } from "../support/files.ts";
import { buildOnce } from "../support/prebuilt.ts";
import { blockFiles, tempFolder, text, writeFiles, writeSite } from "../support/temp-site.ts";
import { hub } from "../support/url-app.ts";

const TOP = ".deco/blocks/Top bar.json";
const top = (value: string): string =>
  `\uFEFF{\r\n\t"__resolveType": "site/sections/Text.tsx",\r\n\t"text": "${value}"\r\n}`;

test("pull", async (t) => {
  const site = writeSite({ [TOP]: top("caf\\u00e9") }, { Old: text("old") });
  const commit = (): void => {
    const author = ["-c", "user.name=T", "-c", "user.email=t@example.com"];
    for (const args of [["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Save"]]) {
      execFileSync("git", [...author, ...args], { cwd: site, stdio: "pipe" });
    }
  };
  commit();
  const { url } = await serve(t, await buildOnce(site));
  const pull = (...args: string[]): Promise<Outcome> =>
    vitrine(["pull", site, "--url", url, ...args], { env: { VITRINE_TOKEN: READ } });
  const push = (): Promise<Outcome> =>
    vitrine(["push", site, "--url", url], { env: { DECO_RELEASE_RELOAD_TOKEN: WRITE } });
  const read = (file: string): string => readFileSync(join(site, file), "utf8");
  let earlier = "";

  await t.test("changes no file after a push, which warns of a twin", async () => {
    writeFiles(site, {
      ".deco/blocks/Top%2520bar.json": '{ "9": 1.0, "1": 12345678901234567890 }',
      ".deco/blocks/Broken.json": "<<<<<<< ours",
    });
    assert.match((await push()).stderr, /"Top%20bar" and "Top bar" differ only by percent-enc/);
    const changed = watchFiles(site);
    assert.equal((await pull("--prune")).stdout, "Nothing to pull.\n");
    assert.deepEqual(changed(), []);
    commit();
  });

  await t.test("gives the same blocks in an empty folder", async () => {
    const dir = tempFolder();
    await vitrine(["pull", dir, "--url", url], { env: { DECO_RELEASE_RELOAD_TOKEN: WRITE } });
    const { blocks } = await loadDecofile({ kind: "site" }, { dir, offline: true });
    assert.equal(serializeBlocks(blocks), await getText(`${url}/.decofile`, READ));
    assert.equal(blocks.get("Top%20bar"), '{"9":1.0,"1":12345678901234567890}');
  });

  await t.test("writes the blocks that differ, and deletes only with --prune", async () => {
    earlier = await put(url, { blocks: { "Top bar": text("one"), "a/b": text("new"), Old: null } });
    const changed = watchFiles(site);
    const listed = "change Top bar\nadd    a/b\n";
    assert.equal((await pull("--dry-run")).stdout, `${listed}Would pull 2 blocks.\n`);
    assert.deepEqual(changed(), []);
    const { stdout, stderr } = await pull();
    assert.equal(stdout, `${listed}Pulled 2 blocks.\n`);
    assert.match(stderr, /Keeping 2 blocks that only the site has/);
    assert.deepEqual(changed(), [TOP, ".deco/blocks/a%2Fb.json"]);
    assert.equal(read(TOP), top("one"));
    assert.equal((await pull("--prune")).stdout, "delete Old\nPulled 1 block.\n");
    assert.throws(() => read(".deco/blocks/Old.json"), /ENOENT/);
  });

  await t.test("writes nothing while uncommitted work is in the way, unless forced", async () => {
    await put(url, { blocks: { "Top bar": text("two"), Second: text("new") } });
    writeFiles(site, blockFiles({ Mine: text("mine") }));
    const changed = watchFiles(site);
    const { status, stderr } = await pull("--prune");
    assert.equal(status, 1);
    assert.match(stderr, /Top bar\.json: it has changes that are not committed/);
    assert.match(stderr, /Mine\.json: git does not track it\n.*--force/);
    assert.deepEqual(changed(), []);
    assert.equal((await pull("--prune", "--force")).status, 0);
    assert.equal(read(TOP), top("two"));
    commit();
  });

  await t.test("takes chosen blocks from an earlier revision", async () => {
    const changed = watchFiles(site);
    await pull("--revision", earlier, "--only", "Top bar", "--prune");
    assert.deepEqual(changed(), [TOP]);
    assert.equal(read(TOP), top("one"));
    const numbered = await pull("--revision", "1", "--only", "Old", "--dry-run");
    assert.match(numbered.stdout, /^add {4}Old\n/);
    assert.match((await pull("--revision", "nope")).stderr, /answered 404.*nope/);
    assert.match((await pull("--only", "Typo")).stderr, /has a block "Typo"/);
    assert.match((await pull("--only=--Typo")).stderr, /has a block "--Typo"/);
    await pull("--force");
  });

  await t.test("writes an app's URL only with the flag that names the risk", async () => {
    const entry = JSON.stringify(hub({ name: "x", importUrl: `${url}/x.ts` }));
    await post(`${url}/.decofile`, `{"blocks":{"Hub":${entry.replace("Url", "\\u0055rl")}}}`);
    const changed = watchFiles(site);
    const { status, stderr } = await pull("--force");
    assert.equal(status, 1);
    assert.match(stderr, /Hub: it names an app by URL: http.*x\.ts\n.*--allow-remote-code/);
    assert.deepEqual(changed(), []);
    await pull("--allow-remote-code");
    assert.deepEqual(changed(), [".deco/blocks/Hub.json"]);
  });

  await t.test(
    "leaves out a placeholder and what no file can hold, and takes the rest",
    async () => {
      const unreadable = {
        __resolveType: "unreadable",
        message: "Second.json:1:1: the file is empty",
      };
      const blocks = { Second: unreadable, ["x".repeat(300)]: {}, "Bell\u001b[2J": {} };
      await put(url, { blocks });
      const changed = watchFiles(site);
      const { status, stdout, stderr } = await pull("--force", "--prune");
      assert.equal(status, 1);
      assert.equal(stdout, "add    Bell\\u001b[2J\nPulled 1 block.\n");
      assert.match(
        stderr,
        /"Second" is left out.*\n.*"Broken" is not pruned.*\n.*too long for a file name/,
      );
      assert.deepEqual(changed(), [".deco/blocks/Bell%1B%5B2J.json"]);
    },
  );

  await t.test(
    "says what to set when it has no token, or the blocks are not the site's",
    async () => {
      const args = ["pull", tempFolder(), "--url", url];
      assert.match((await vitrine(args)).stderr, /answered 401.*\nSet .*VITRINE_TOKEN/);
      const env = { VITRINE_TOKEN: READ, DECO_RELEASE: tempFolder() };
      assert.match((await vitrine(args, { env })).stderr, /blocks come from DECO_RELEASE/);
    },
  );
});
