import assert from "node:assert/strict";
import { chmodSync, existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { loadDecofile } from "../../cli/decofile/load.ts";
import { applyEdits, type FileEdit } from "../../cli/save/edits.ts";
import type { DeletedFiles } from "../../cli/save/plan.ts";
import { planSave } from "../../cli/save/site-blocks.ts";
import { text, writeSite } from "../support/temp-site.ts";

test("a deleted block's file comes back with its mode", async () => {
  const dir = writeSite({}, { Private: text("one") });
  const path = join(dir, ".deco/blocks/Private.json");
  const save = async (block: object | null, deleted?: DeletedFiles): Promise<FileEdit> => {
    const held = await loadDecofile({ kind: "site" }, { dir, offline: true });
    const plan = await planSave(dir, held, new Map([["Private", JSON.stringify(block)]]), deleted);
    applyEdits(plan.dir, plan.edits);
    return plan.edits[0];
  };
  chmodSync(path, 0o600);
  const deletion = await save(null);
  assert.ok(!existsSync(path));
  await save(text("two"), new Map([["Private", deletion]]));
  assert.equal(statSync(path).mode & 0o777, 0o600);
});
