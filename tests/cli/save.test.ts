// How blocks come to files, with no server.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { brotliCompressSync, brotliDecompressSync } from "node:zlib";
import { type Blocks, compactJson, type Decofile } from "../../cli/decofile/blocks.ts";
import { loadDecofile } from "../../cli/decofile/load.ts";
import { applyEdits } from "../../cli/save/edits.ts";
import { layOut } from "../../cli/save/json-layout.ts";
import type { Plan } from "../../cli/save/plan.ts";
import { findRemoteCode } from "../../cli/save/remote-code.ts";
import { planSave } from "../../cli/save/site-blocks.ts";
import { findUncommitted } from "../../cli/save/uncommitted.ts";
import { watchFiles } from "../support/files.ts";
import { blockFiles, tempFolder, writeFiles } from "../support/temp-site.ts";

type Changes = Record<string, unknown>;

/** A string stands for its own JSON. */
function blocksOf(blocks: Changes): Blocks {
  const asJson = (block: unknown): string =>
    typeof block === "string" ? block : JSON.stringify(block);
  return new Map(Object.entries(blocks).map(([id, block]) => [id, asJson(block)]));
}

const load = (dir: string): Promise<Decofile> =>
  loadDecofile({ kind: "site" }, { dir, offline: true });
const plan = async (dir: string, changes: Changes): Promise<Plan> =>
  planSave(dir, await load(dir), blocksOf(changes));
const names = (dir: string): string[] => fs.readdirSync(join(dir, ".deco/blocks")).sort();

async function save(dir: string, changes: Changes): Promise<Plan> {
  const planned = await plan(dir, changes);
  applyEdits(planned.dir, planned.edits);
  return planned;
}

describe("the layout of JSON", () => {
  test("is two spaces for a new file, with numbers and keys as given", () => {
    assert.equal(
      layOut('{"b":1.0,"2":[12345678901234567890,{}],"1":1e3}'),
      '{\n  "b": 1.0,\n  "2": [\n    12345678901234567890,\n    {}\n  ],\n  "1": 1e3\n}\n',
    );
  });

  test("follows the old file's indentation and line ends in what is new", () => {
    const value = { a: { b: [1, { c: 2 }] }, d: "new" };
    for (const indent of ["", " ", "    ", "\t"]) {
      for (const [newline, end] of [
        ["\n", ""],
        ["\r\n", "\r\n"],
      ] as const) {
        const write = (content: object): string =>
          JSON.stringify(content, null, indent).replaceAll("\n", newline) + end;
        assert.equal(layOut(JSON.stringify(value), write({ a: { b: 1 } })), write(value));
      }
    }
  });

  test("keeps the text of what is unchanged or has only moved", () => {
    const model =
      '{\n   "caf\\u00e9" : ["x", "y"],\n\n   "list": [\n     { "n":1 },\n     {"n" :2}\n   ]\n}';
    assert.equal(
      layOut('{"café":["x","y","z"],"list":[{"n":2},{"n":1}]}', model),
      '{\n   "caf\\u00e9" : ["x", "y", "z"],\n\n   "list": [\n     {"n" :2},\n     { "n":1 }\n   ]\n}',
    );
  });

  test("gives the same JSON whatever the old text was", () => {
    const texts = ["5", '"a"', "[]", "{}", '[[],[1,[2]],{"a":null}]', '{"a":1,"a":{"":[{}]}}'];
    for (const json of texts) {
      for (const model of texts.flatMap((text) => [text, ` ${layOut(text)}`])) {
        assert.equal(compactJson(layOut(json, model), "result"), json);
      }
    }
  });
});

describe("a folder of blocks", () => {
  test("gets deco's file names, and no id leads out of it", async () => {
    const dir = tempFolder({ "deno.json": "{}" });
    const changed = watchFiles(join(dir, ".."));
    const expected = {
      "A B": "A%20B.json",
      "A%20B": "A%2520B.json",
      "../../deno": "..%2F..%2Fdeno.json",
      "..\\x\0": "..%5Cx%00.json",
      "": ".json",
      "e\u0301": "e%CC%81.json",
      _: "_.json",
      "._fork": "%2E_fork.json",
      nul: "%6Eul.json",
      ["語".repeat(60)]: `${"語".repeat(60)}.json`,
    };
    const blocks = Object.fromEntries(Object.keys(expected).map((id) => [id, { id }]));
    await save(dir, blocks);
    const paths = Object.values(expected).map((name) => `folder/.deco/blocks/${name}`);
    assert.deepEqual(changed(), paths.sort());
    assert.deepEqual((await load(dir)).blocks, blocksOf(blocks));
  });

  test("gives ids that differ only by case names that differ by more", async () => {
    const dir = tempFolder(blockFiles({ AB: {} }));
    await save(dir, { Ab: [1], aB: [2], ab: [3] });
    assert.equal(new Set(names(dir).map((name) => name.toLowerCase())).size, 4);
    assert.deepEqual((await load(dir)).blocks, blocksOf({ AB: {}, Ab: [1], aB: [2], ab: [3] }));
    const renamed = tempFolder(blockFiles({ header: {} }));
    await save(renamed, { Header: {}, header: null });
    assert.deepEqual(names(renamed), ["Header.json"]);
  });

  test("keeps a file's name, encoding and mode", async () => {
    const encodings = [
      (text: string) => Buffer.from(`\uFEFF${text}`),
      (text: string) => Buffer.from(`\uFEFF${text}`, "utf16le"),
      (text: string) => Buffer.from(text, "utf16le").swap16(),
    ];
    for (const encode of encodings) {
      const file = ".deco/blocks/Cafe\u0301 %2f 50%.JSON";
      const dir = tempFolder({ [file]: encode('{\r\n\t"a": "old"\r\n}\r\n') });
      fs.chmodSync(join(dir, file), 0o640);
      await save(dir, { "Café / 50%": { a: "né" } });
      assert.equal(names(dir).length, 1);
      assert.deepEqual(fs.readFileSync(join(dir, file)), encode('{\r\n\t"a": "né"\r\n}\r\n'));
      assert.equal(fs.statSync(join(dir, file)).mode & 0o777, 0o640);
    }
  });

  test("changes the file that is used, of two for one id, and deletes both", async () => {
    const dir = tempFolder({ ".deco/blocks/A B.json": [1], ".deco/blocks/A%20B.json": [2] });
    const changed = watchFiles(dir);
    await save(dir, { "A B": [3] });
    assert.deepEqual(changed(), [".deco/blocks/A%20B.json"]);
    await save(dir, { "A B": null });
    assert.deepEqual(names(dir), []);
  });

  test("leaves out an id that is too long, and a file that is a link", async () => {
    const dir = tempFolder({ "deno.json": "{}", ".deco/blocks/Folder.json/kept": "" });
    fs.symlinkSync("../../deno.json", join(dir, ".deco/blocks/Link.json"));
    fs.symlinkSync("../../absent.json", join(dir, ".deco/blocks/Nowhere.json"));
    const changed = watchFiles(dir);
    const long = "x".repeat(251);
    const { refused } = await save(dir, { Link: [1], Nowhere: [1], [long]: [1], Folder: [1] });
    assert.deepEqual([...refused.keys()], ["Link", "Nowhere", long]);
    assert.deepEqual(changed(), [".deco/blocks/%46older.json"]);
  });

  test("is put back as it was when one edit fails", async () => {
    const dir = tempFolder(blockFiles({ A: [1], B: [1], Z: [1] }));
    const { dir: folder, edits } = await plan(dir, { A: [2], B: null, Z: [2], New: [2] });
    writeFiles(dir, blockFiles({ New: ["mine"] }));
    assert.throws(() => applyEdits(folder, edits), /New\.json was changed meanwhile\. No file/);
    assert.deepEqual(names(dir), ["A.json", "B.json", "New.json", "Z.json"]);
    assert.deepEqual((await load(dir)).blocks, blocksOf({ A: [1], B: [1], New: ["mine"], Z: [1] }));
  });

  test("is not planned over a file that changed since it was read", async () => {
    const dir = tempFolder(blockFiles({ A: [1] }));
    const held = await load(dir);
    writeFiles(dir, blockFiles({ A: ["mine"] }));
    await assert.rejects(planSave(dir, held, blocksOf({ A: [2] })), /changed meanwhile/);
  });
});

describe("a single decofile", () => {
  const before = '{\n\t"Z": [1, 2],\n\t"Old": {},\n\t"7": {\n\t\t"n": 1.50\n\t}\n}';
  const after = '{\n\t"Z": [1, 2],\n\t"7": {\n\t\t"n": 2.50\n\t},\n\t"A/B": [\n\t\t1\n\t]\n}';
  const changes = { Old: null, 7: '{"n":2.50}', "A/B": [1] };

  test("is edited in place, and no folder hides it", async () => {
    const dir = tempFolder({ ".decofile.json": before });
    await save(dir, changes);
    assert.deepEqual(fs.readdirSync(dir), [".decofile.json"]);
    assert.equal(fs.readFileSync(join(dir, ".decofile.json"), "utf8"), after);
  });

  test("stays Brotli, or wrapped base64 of it", async () => {
    const brotli = brotliCompressSync(before);
    const raw = tempFolder({ "decofile.bin": brotli });
    await save(raw, changes);
    assert.equal(String(brotliDecompressSync(fs.readFileSync(join(raw, "decofile.bin")))), after);

    const dir = tempFolder({
      "decofile.bin": brotli.toString("base64").replace(/.{1,20}/g, "$&\r\n"),
    });
    await save(dir, changes);
    const text = fs.readFileSync(join(dir, "decofile.bin"), "utf8");
    assert.match(text, /^(\S{20}\r\n)+\S{1,20}\r\n$/);
    assert.equal(String(brotliDecompressSync(Buffer.from(text, "base64"))), after);
  });
});

describe("what git could not bring back", () => {
  const git = (dir: string, ...args: string[]): unknown =>
    execFileSync("git", ["-c", "user.name=T", "-c", "user.email=t@example.com", ...args], {
      cwd: dir,
      stdio: "pipe",
    });
  const atRisk = async (dir: string, changes: Changes): Promise<Record<string, string>> =>
    Object.fromEntries(await findUncommitted(await plan(dir, changes)));

  test("is found in a site that lies in a subfolder", async () => {
    const root = tempFolder({ ".gitignore": "Ignored.json" });
    const site = join(root, "sites", "my shop");
    const ids = ["Clean", "Edited", "Staged", "Overlooked", "Removed", "Ignored", "Touched"];
    writeFiles(site, { ...blockFiles(Object.fromEntries(ids.map((id) => [id, [0]]))) });
    writeFiles(site, { ".deco/blocks/Ação [1].json": [0] });
    git(root, "init");
    git(root, "add", ".");
    assert.match((await atRisk(site, { Clean: [2] }))["Clean.json"] ?? "", /no commit yet/);
    git(root, "commit", "--no-gpg-sign", "-m", "Start");
    git(site, "update-index", "--assume-unchanged", ".deco/blocks/Overlooked.json");
    writeFiles(site, blockFiles({ Edited: [1], Staged: [1], Overlooked: [1], Untracked: [1] }));
    writeFiles(site, blockFiles({ Touched: [0] }));
    git(site, "add", ".deco/blocks/Staged.json");
    fs.rmSync(join(site, ".deco/blocks/Removed.json"));

    const all = [...ids, "Untracked", "Ação [1]", "New"];
    const expected = {
      "Edited.json": "it has changes that are not committed",
      "Staged.json": "it has changes that are not committed",
      "Overlooked.json": "git is told to overlook its changes",
      "Ignored.json": "git does not track it",
      "Untracked.json": "git does not track it",
    };
    assert.deepEqual(await atRisk(site, Object.fromEntries(all.map((id) => [id, null]))), expected);
    assert.deepEqual(await atRisk(site, Object.fromEntries(all.map((id) => [id, [2]]))), {
      ...expected,
      "Removed.json": "its deletion is not committed",
    });
  });

  test("is told apart in a hook of a linked worktree", async (t) => {
    const main = tempFolder(blockFiles({ Clean: [0], Edited: [0] }));
    const site = join(tempFolder(), "linked");
    git(main, "init");
    git(main, "add", ".");
    git(main, "commit", "--no-gpg-sign", "-m", "Start");
    git(main, "worktree", "add", site);
    writeFiles(site, blockFiles({ Edited: [1] }));
    t.after(() => delete process.env.GIT_DIR);
    process.env.GIT_DIR = join(main, ".git", "worktrees", "linked");
    assert.deepEqual(await atRisk(site, { Clean: [2], Edited: [2] }), {
      "Edited.json": "it has changes that are not committed",
    });
  });

  test("is a file in the middle of a merge", async () => {
    const site = tempFolder();
    const commit = (value: number): void => {
      writeFiles(site, blockFiles({ A: [value] }));
      git(site, "add", ".");
      git(site, "commit", "--no-gpg-sign", "-m", "Save");
    };
    git(site, "init");
    commit(0);
    git(site, "branch", "other");
    commit(1);
    git(site, "checkout", "other");
    commit(2);
    assert.throws(() => git(site, "merge", "-"));
    git(site, "checkout", "--ours", ".");
    assert.match((await atRisk(site, { A: [3] }))["A.json"] ?? "", /conflict that is not resolved/);
  });

  test("is every file that is overwritten, with no repository or no git", async (t) => {
    const site = tempFolder(blockFiles({ A: [1] }));
    const changes = { A: [2], New: [2] };
    assert.deepEqual(await atRisk(site, changes), { "A.json": "it is in no git repository" });
    const { PATH } = process.env;
    t.after(() => Object.assign(process.env, { PATH }));
    process.env.PATH = tempFolder();
    assert.match(
      JSON.stringify(await atRisk(site, changes)),
      /^{"A.json":"git is not inst[^"]+"}$/,
    );
  });
});

describe("code that blocks name by URL", () => {
  const app = { name: "a", importUrl: "http://127.0.0.1/a.ts" };
  const hub = (...apps: object[]): object => ({ __resolveType: "site/apps/decohub.ts", apps });
  const refused = (held: Changes, changes: Changes): string[] => [
    ...findRemoteCode(blocksOf(held), blocksOf(changes)).keys(),
  ];

  test("is refused when it is new or changed, even where no list uses it yet", () => {
    const held = { Hub: hub(app) };
    assert.deepEqual(refused({}, { ...held, Other: {} }), ["Hub"]);
    for (const change of [{ importUrl: `${app.importUrl}?2` }, { importMap: { imports: {} } }]) {
      assert.deepEqual(refused(held, { Hub: hub({ ...app, ...change }) }), ["Hub"]);
    }
    assert.deepEqual(refused(held, { Idle: { deep: [{ ...app, importUrl: "./b.ts" }] } }), [
      "Idle",
    ]);
  });

  test("is refused when a change puts an idle entry to use", () => {
    const ref = (id: string): object => ({ __resolveType: id });
    assert.deepEqual(refused({ Idle: app }, { Hub: hub(ref("Idle")), Other: {} }), ["Hub"]);
    assert.deepEqual(refused({ Idle: app }, { Hub: hub(ref("Via")), Via: ref("Idle") }), ["Via"]);
    const masked = { Hub: hub({ ...app, ...ref("Mask") }), Mask: {} };
    assert.deepEqual(refused(masked, { Mask: null }), ["Mask"]);
  });

  test("lets pass what keeps or removes an app, and a prop that is only called so", () => {
    const held = { Hub: hub(app) };
    assert.deepEqual(refused(held, { Hub: { ...hub(app), more: 1 } }), []);
    assert.deepEqual(refused(held, { Hub: hub(), Feed: { importUrl: "/feed.csv" } }), []);
  });
});
