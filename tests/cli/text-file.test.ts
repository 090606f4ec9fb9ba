import assert from "node:assert/strict";
import { test } from "node:test";
import { decodeText, parseJson } from "../../cli/text-file.ts";

const TEXT = '{"title":"Promoção 🎉"}';

test("every Unicode encoding gives the same text", () => {
  const utf16 = (text: string): Buffer => Buffer.from(text, "utf16le");
  const encodings = [
    Buffer.from(TEXT),
    Buffer.from(`\uFEFF${TEXT}`),
    Buffer.from(`\uFEFF\uFEFF${TEXT}`),
    utf16(`\uFEFF${TEXT}`),
    utf16(`\uFEFF${TEXT}`).swap16(),
    utf16(TEXT),
    utf16(TEXT).swap16(),
  ];
  for (const bytes of encodings) assert.equal(decodeText(bytes, "a.json"), TEXT);
});

test("a legacy code page is refused at its first odd byte", () => {
  const bytes = Buffer.from('{\n"a": "Promoção"}', "latin1");
  assert.throws(() => decodeText(bytes, "a.json"), /a\.json:2:12: .*legacy code page/);
});

const FAULTS: [string, RegExp][] = [
  ['{\r\n  "a": 1,\r\n}', /a\.json:2:9: trailing comma before }/],
  ["[1, ]", /a\.json:1:3: trailing comma before ]/],
  ['{\n<<<<<<< HEAD\n"a": 1\n=======\n"a": 2\n>>>>>>> x\n}', /a\.json:2:1: .*merge-conflict/],
  ['{"a": 1 "b": 2}', /a\.json:1:9: a comma is expected/],
  ['{"a": [1', /a\.json:1:9: .*cut short/],
  ["{'a': 1}", /a\.json:1:2: .*straight double quotes/],
  ['{"a":\u00A01}', /a\.json:1:6: .*U\+00A0/],
  ["// note\n{}", /a\.json:1:1: JSON allows no comments/],
  ['{"a": "C:\\dir"}', /a\.json:1:7: .*bad escape/],
  [" \n", /a\.json:1:1: the file is empty/],
  ["[".repeat(100_000), /a\.json: /],
];

test("a JSON error names the file, the place and the cause", () => {
  for (const [text, message] of FAULTS) assert.throws(() => parseJson(text, "a.json"), message);
});

test("lenient JSON takes comments and trailing commas, but not conflicts", () => {
  const lenient = { lenient: true };
  assert.deepEqual(parseJson('{ // note\n "a": [1,], }', "deno.json", lenient), { a: [1] });
  assert.throws(() => parseJson("{\n=======\n}", "deno.json", lenient), /merge-conflict/);
});
