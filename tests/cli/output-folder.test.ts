import assert from "node:assert/strict";
import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { OutputFolder } from "../../cli/output-folder.ts";
import { tempFolder, writeFiles } from "../support/temp-site.ts";

test("a folder with someone else's files is refused", async () => {
  const dir = tempFolder({ "notes.txt": "mine" });
  await assert.rejects(OutputFolder.open(dir), /did not write, such as notes\.txt/);
  assert.deepEqual(readdirSync(dir), ["notes.txt"]);
});

test("a second run removes only the first one's files", async () => {
  const dir = tempFolder({ ".git/HEAD": "mine" });
  const first = await OutputFolder.open(dir);
  await first.write("old/a.html", "a");
  await first.write("kept.html", "1");
  writeFiles(dir, { CNAME: "mine" });

  const second = await OutputFolder.open(dir);
  await second.write("kept.html", "2");
  await assert.rejects(second.write("CNAME", "ours"), /in the way/);
  await second.finish();
  assert.deepEqual(readdirSync(dir).sort(), [".git", ".vitrine-files", "CNAME", "kept.html"]);
  assert.equal(readFileSync(join(dir, "kept.html"), "utf8"), "2");
  assert.equal(readFileSync(join(dir, "CNAME"), "utf8"), "mine");
});

test("neither dots, links nor the ledger lead outside", async () => {
  const outside = tempFolder({ "precious.txt": "mine" });
  const ledger = `link/precious.txt\n${join(outside, "precious.txt")}\n`;
  const dir = tempFolder({ ".vitrine-files": ledger });
  symlinkSync(outside, join(dir, "link"), "junction");
  const out = await OutputFolder.open(dir);
  for (const name of ["../a", "link/a", "link/deep/a", join(outside, "a")]) {
    await assert.rejects(out.write(name, ""), /outside/);
  }
  await out.finish();
  assert.deepEqual(readdirSync(outside), ["precious.txt"]);
});
