// Plans changes to a site whose blocks are all in one file.

import { readFileSync, realpathSync } from "node:fs";
import { basename, dirname } from "node:path";
import { type Blocks, type Decofile, serializeBlocks, withChanges } from "../decofile/blocks.ts";
import { decodeDecofile, openEnvelope } from "../decofile/envelope.ts";
import { decodeText, encodeLike } from "../text-file.ts";
import { changedMeanwhile } from "./edits.ts";
import { layOut } from "./json-layout.ts";
import type { Plan } from "./plan.ts";

/** The file keeps its form, and its blocks their order. New ones come last. */
export function planDecofile(file: string, held: Decofile, changes: Blocks): Plan {
  const path = realpathSync(file);
  const plan: Plan = { dir: dirname(path), edits: [], refused: new Map() };
  if (changes.size === 0) return plan;
  const before = readFileSync(path);
  const found = decodeDecofile(before, file).blocks;
  if (serializeBlocks(found) !== serializeBlocks(held.blocks)) throw changedMeanwhile(file);
  const { json, seal } = openEnvelope(before, file);
  const text = layOut(serializeBlocks(withChanges(found, changes)), decodeText(json, file));
  plan.edits.push({ name: basename(path), before, after: seal(encodeLike(json, text)) });
  return plan;
}
