// Blocks stay as JSON text: a trip through JSON.parse would reorder numeric keys and round numbers.

import { createScanner } from "jsonc-parser";
import { parseJson, placeOf } from "../text-file.ts";
import { UserError } from "../user-error.ts";

/** Compact JSON by block id. */
export type Blocks = Map<string, string>;

export interface Decofile {
  blocks: Blocks;
  /** The file that holds each block, as messages name it. */
  files: Map<string, string>;
  warnings: string[];
}

export function emptyDecofile(): Decofile {
  return { blocks: new Map(), files: new Map(), warnings: [] };
}

export function serializeBlocks(blocks: Blocks): string {
  return `{${Array.from(blocks, ([id, json]) => `${JSON.stringify(id)}:${json}`).join(",")}}`;
}

/** The blocks that differ in `next`, with `null` for those that it lacks. */
export function changesBetween(previous: Blocks, next: Blocks): Blocks {
  const changes = new Map([...next].filter(([id, json]) => previous.get(id) !== json));
  for (const id of previous.keys()) if (!next.has(id)) changes.set(id, "null");
  return changes;
}

/** Blocks that are there already keep their place. */
export function withChanges(blocks: Blocks, changes: Iterable<[string, string]>): Blocks {
  return new Map([...new Map([...blocks, ...changes])].filter(([, json]) => json !== "null"));
}

export function unreadableBlock(message: string): string {
  return JSON.stringify({ __resolveType: "unreadable", message });
}

export function isUnreadable(json: string): boolean {
  return json.startsWith('{"__resolveType":"unreadable"');
}

/** The tokens of valid JSON, with each string in one spelling. */
function* tokensOf(text: string): Generator<{ token: string; offset: number }> {
  const scanner = createScanner(text, true);
  for (scanner.scan(); scanner.getTokenOffset() < text.length; scanner.scan()) {
    const offset = scanner.getTokenOffset();
    const raw = text.slice(offset, scanner.getPosition());
    const hasEscapes = raw.startsWith('"') && raw.includes("\\");
    yield { token: hasEscapes ? respell(scanner.getTokenValue()) : raw, offset };
  }
}

/** Half of an emoji has no UTF-8 form. A browser shows it as U+FFFD, too. */
function respell(value: string): string {
  return JSON.stringify(value.replace(/\p{Surrogate}/gu, "\uFFFD"));
}

export function compactJson(text: string, name: string): string {
  parseJson(text, name);
  return Array.from(tokensOf(text), ({ token }) => token).join("");
}

/** Splits the JSON of a whole decofile into its blocks. */
export function parseDecofile(text: string, name: string): Decofile {
  const value = parseJson(text, name);
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw new UserError(`${name}: a decofile must be a JSON object from block id to block`);
  }
  const decofile = emptyDecofile();
  for (const { id, json, offset } of membersOf(text)) {
    if (json === "null") continue;
    if (decofile.blocks.has(id)) {
      const place = placeOf(name, text, offset);
      decofile.warnings.push(`${place}: the block "${id}" appears twice. The later one is used.`);
    }
    decofile.blocks.set(id, json);
    decofile.files.set(id, name);
  }
  return decofile;
}

function* membersOf(text: string): Generator<{ id: string; json: string; offset: number }> {
  let depth = 0;
  let member: string[] = [];
  let start = 0;
  for (const { token, offset } of tokensOf(text)) {
    if (depth === 1 && (token === "," || token === "}")) {
      const [key, _colon, ...value] = member;
      if (key) yield { id: JSON.parse(key), json: value.join(""), offset: start };
      member = [];
    } else if (depth > 0 && member.push(token) === 1) start = offset;
    if (token === "{" || token === "[") depth += 1;
    if (token === "}" || token === "]") depth -= 1;
  }
}
