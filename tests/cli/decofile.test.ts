import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { brotliCompressSync, constants } from "node:zlib";
import { changesBetween, type Decofile, serializeBlocks } from "../../cli/decofile/blocks.ts";
import { decodeDecofile } from "../../cli/decofile/envelope.ts";
import { loadDecofile } from "../../cli/decofile/load.ts";
import { findOrigin } from "../../cli/decofile/origin.ts";
import { type Files, tempFolder } from "../support/temp-site.ts";

const JSON_TEXT = '{"Top":{"text":"Olá"},"b/c":{"list":[1,{"x":"},"}]}}';

async function load(files: Files, release?: string): Promise<Decofile> {
  const dir = tempFolder(files);
  return loadDecofile(findOrigin(dir, release), { dir, offline: true });
}

async function loadText(files: Files, release?: string): Promise<string> {
  return serializeBlocks((await load(files, release)).blocks);
}

function inBlocks(files: Files): Files {
  return Object.fromEntries(
    Object.entries(files).map(([name, it]) => [`.deco/blocks/${name}`, it]),
  );
}

test("file names are percent-decoded exactly once", async () => {
  const names = ["pages-A%20B", "pages-A%2520B", "a+b", "a%2Fb", "100% off", "%20x", "He\u0301ro"];
  const { blocks } = await load(
    inBlocks(Object.fromEntries(names.map((it) => [`${it}.json`, {}]))),
  );
  assert.deepEqual(
    [...blocks.keys()],
    [" x", "100% off", "Héro", "a+b", "a/b", "pages-A B", "pages-A%20B"],
  );
});

test("key order, numbers and odd characters are kept", async () => {
  const saved = '{\r\n "b": 1.0, "2": 12345678901234567890,\r\n "1": "\uFEFF \u2028</script" }';
  assert.equal(
    await loadText(inBlocks({ "A.json": saved })),
    '{"A":{"b":1.0,"2":12345678901234567890,"1":"\uFEFF \u2028</script"}}',
  );
});

test("escapes are spelled one way, and a lone surrogate becomes U+FFFD", async () => {
  const saved = String.raw`["\u00e9\/", "\ud83c\udf89", "cut \ud83c", "\\ud83c"]`;
  const { blocks } = await load(inBlocks({ "A.json": saved }));
  assert.equal(blocks.get("A"), '["é/","🎉","cut \uFFFD","\\\\ud83c"]');
});

test("stray files and null blocks are skipped in silence", async () => {
  const strays = [".DS_Store", "._A.json", ".#A.json", "A.json~", "A.json.bak", "#A.json#"];
  const files = Object.fromEntries(strays.map((name) => [name, "\0junk"]));
  const { blocks, warnings } = await load(
    inBlocks({ ...files, "A.json": {}, "Gone.json": "null", "old.json/B.json": {} }),
  );
  assert.deepEqual([[...blocks.keys()], warnings], [["A"], []]);
});

test("a file that is not JSON fails alone", async () => {
  const { blocks, warnings } = await load(inBlocks({ "A.json": '{\n"a":1,}', "B.json": { b: 1 } }));
  const message = ".deco/blocks/A.json:2:6: trailing comma before }";
  assert.deepEqual(JSON.parse(blocks.get("A") ?? ""), { __resolveType: "unreadable", message });
  assert.equal(blocks.get("B"), '{"b":1}');
  assert.deepEqual(warnings, [message]);
});

test("of two files for one id, the encoded name wins and both are named", async () => {
  const { blocks, warnings } = await load(inBlocks({ "A B.json": [1], "A%20B.json": [2] }));
  assert.equal(blocks.get("A B"), "[2]");
  assert.match(warnings.join(), /A B\.json: .*A%20B\.json also holds the block "A B"/);
});

test("an id that a decofile repeats is reported with its place", () => {
  const { blocks, warnings } = decodeDecofile(Buffer.from('{"A":1,\n "A":2}'), "d.json");
  assert.equal(blocks.get("A"), "2");
  assert.match(warnings.join(), /d\.json:2:2: the block "A" appears twice/);
});

test("every envelope gives the same blocks", () => {
  const brotli = brotliCompressSync(JSON_TEXT);
  const base64 = brotli.toString("base64");
  const envelopes = [
    JSON_TEXT,
    `\uFEFF${JSON.stringify(JSON.parse(JSON_TEXT), null, "\t")}`,
    Buffer.from(`\uFEFF${JSON_TEXT}`, "utf16le"),
    brotli,
    base64,
    `\uFEFF${base64.replace(/.{16}/g, "$&\r\n")}\r\n`,
    Buffer.from(`\uFEFF${base64}\r\n`, "utf16le"),
    brotli.toString("base64url"),
  ];
  for (const envelope of envelopes) {
    const { blocks } = decodeDecofile(Buffer.from(envelope), "decofile.bin");
    assert.equal(serializeBlocks(blocks), JSON_TEXT);
  }
});

test("a damaged envelope names its cause", () => {
  const decode = (content: string | Buffer) => () => decodeDecofile(Buffer.from(content), "d.bin");
  const brotli = brotliCompressSync(JSON_TEXT);
  assert.throws(decode(brotli.toString("base64").slice(0, 24)), /base64, but not of valid Brotli/);
  assert.throws(decode(brotli.subarray(0, 20)), /not JSON, Brotli or base64/);
  assert.throws(decode(""), /is empty/);
  assert.throws(decode(brotliCompressSync("[]")), /must be a JSON object/);
  const params = { [constants.BROTLI_PARAM_QUALITY]: 1 };
  assert.throws(decode(brotliCompressSync(Buffer.alloc(25 << 20, " "), { params })), /24 MB/);
});

test("a site may have an older decofile, or none", async () => {
  assert.equal(await loadText({ ".decofile.json": JSON_TEXT }), JSON_TEXT);
  assert.equal(await loadText({}), "{}");
});

test("DECO_RELEASE names a file, a folder or a file URL", async () => {
  const dir = tempFolder({ "decofile.json": JSON_TEXT, "blocks/A.json": [1] });
  const file = join(dir, "decofile.json");
  for (const release of [file, dir, pathToFileURL(file).href]) {
    assert.equal(await loadText({ ".decofile.json": "{}" }, release), JSON_TEXT);
  }
  assert.equal(await loadText({}, join(dir, "blocks")), '{"A":[1]}');
  assert.equal(await loadText({ "own.json": JSON_TEXT }, "file://own.json"), JSON_TEXT);
  await assert.rejects(load({}, join(dir, "typo")), /typo, which does not exist/);
  await assert.rejects(load({}, "deconfig://site"), /takes a path/);
});

test(".deco/blocks beats DECO_RELEASE, unless that is a mount", async (t) => {
  t.mock.method(console, "error", () => {});
  const own = inBlocks({ "Own.json": [] });
  assert.equal(await loadText(own, tempFolder({ "decofile.json": JSON_TEXT })), '{"Own":[]}');
  const mount = tempFolder({ "decofile.json": JSON_TEXT, "timestamp.txt": "1" });
  assert.equal(await loadText(own, mount), JSON_TEXT);
  assert.equal(findOrigin(tempFolder(own), "/app/decofile/decofile.bin").kind, "release");
  await assert.rejects(load(own, tempFolder({ "timestamp.txt": "1" })), /no decofile\.json/);
});

test("a URL is tried twice, and its query is never printed", async (t) => {
  const statuses = [500, 200, 404, 404];
  const server = createServer((_, reply) => reply.writeHead(statuses.shift() ?? 0).end(JSON_TEXT));
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/d.json?key=secret`;
  assert.equal(await loadText({}, url), JSON_TEXT);
  await assert.rejects(load({}, url), /\/d\.json: HTTP 404$/);
});

test("a delta holds only what changed", () => {
  const previous = new Map(Object.entries({ same: "1", changed: "1", gone: "1" }));
  const next = new Map(Object.entries({ same: "1", changed: "2", added: "3" }));
  assert.equal(
    serializeBlocks(changesBetween(previous, next)),
    '{"changed":2,"added":3,"gone":null}',
  );
});
