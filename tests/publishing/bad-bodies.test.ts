import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { bearer } from "../support/client.ts";
import { buildOnce } from "../support/prebuilt.ts";
import { text, writeSite } from "../support/temp-site.ts";
import { brotli, decofile, history, MB, post, put, serve, shown, WRITE } from "./support/api.ts";

const LIMIT = 24 * MB;
const BROTLI = { "content-encoding": "br" };

const build = await buildOnce(writeSite({}, decofile("bundled")));

/** A whole decofile of exactly this many bytes. */
function sized(bytes: number, title: string): string {
  const padded = (length: number) =>
    JSON.stringify(decofile(title, { Pad: text("x".repeat(length)) }));
  return padded(bytes - padded(0).length);
}

function nested(depth: number): string {
  return `{"blocks":{"Deep":${'{"a":'.repeat(depth)}1${"}".repeat(depth)}}}`;
}

test("a bad body is refused with its cause, and the previous revision still serves", async (t) => {
  const { url } = await serve(t, build);
  const revision = await put(url, decofile("previous"));
  const json = JSON.stringify(decofile("never"));
  const bomb = brotli(Buffer.alloc(256 * MB, " "));
  const cases: [string, unknown, number, RegExp, Record<string, string>?][] = [
    ["an empty body", "", 400, /empty|decofile/],
    ["truncated JSON", json.slice(0, -9), 400, /JSON.*(line|column)/],
    ["a truncated delta", `{"blocks":${json}`, 400, /JSON/],
    ["JSON with more after it", `${json}{}`, 400, /JSON/],
    ["a trailing comma", '{"a":{},}', 400, /JSON.*(line|column)/],
    ["a list", "[1]", 400, /object|map/],
    ["null", "null", 400, /object|map/],
    ["an HTML error page", "<html>Bad gateway</html>", 400, /JSON/],
    ["Latin-1", Buffer.from('{"a":{"text":"café"}}', "latin1"), 400, /UTF-8/],
    ["bytes that are not Brotli", Buffer.alloc(64, 0xfb), 400, /Brotli/, BROTLI],
    ["plain JSON declared as Brotli", json, 400, /Brotli/, BROTLI],
    ["truncated Brotli", brotli(json).subarray(0, -5), 400, /Brotli/, BROTLI],
    ["Brotli of truncated JSON", brotli(json.slice(0, -9)), 400, /JSON/, BROTLI],
    ["gzip", gzipSync(json), 400, /Brotli|gzip/, { "content-encoding": "gzip" }],
    ["a decompression bomb", bomb, 413, /decompress.*24 MB/, BROTLI],
    ["a decompression bomb in base64", bomb.toString("base64"), 413, /decompress.*24 MB/],
    ["an oversized body", sized(LIMIT + MB, "never"), 413, /24 MB/],
  ];
  for (const [name, body, status, cause, headers] of cases) {
    await t.test(name, async () => {
      for (const route of ["/.decofile", "/.decofile/reload"]) {
        const answer = await post(url + route, body, headers);
        assert.equal(answer.status, status, `${route}: ${answer.message}`);
        assert.match(answer.message, cause);
      }
      assert.equal(await shown(url), "previous");
    });
  }

  // Taken for a whole map, any of these would delete the site.
  for (const blocks of [null, [], "Title", 1]) {
    await t.test(`a delta whose blocks are ${JSON.stringify(blocks)}`, async () => {
      assert.equal((await post(`${url}/.decofile`, { blocks })).status, 400);
    });
  }

  await t.test("an oversized body of unknown length", async () => {
    const body = new Blob([sized(LIMIT + MB, "never")]).stream();
    const init = { method: "POST", headers: bearer(WRITE), body, duplex: "half" };
    assert.equal((await fetch(`${url}/.decofile`, init)).status, 413);
  });

  assert.equal((await history(url))[0]?.revision, revision);
});

test("each limit of a decofile admits its maximum and refuses the next", async (t) => {
  const { url } = await serve(t, build);
  const expectRefused = async (body: unknown, cause: RegExp, route = "/.decofile") => {
    const [before] = await history(url);
    const answer = await post(url + route, body);
    assert.deepEqual([answer.status, answer.code], [413, "too_large"]);
    assert.match(answer.message, cause);
    assert.deepEqual((await history(url))[0], before);
  };

  await t.test("nesting of 128", async () => {
    await put(url, nested(128));
    await expectRefused(nested(129), /Deep.*nesting.*128/);
    await expectRefused(nested(200_000), /nesting.*128/);
  });

  await t.test("an id of 1 KB", async () => {
    await put(url, { blocks: { ["i".repeat(1024)]: text("x") } });
    await expectRefused({ blocks: { ["i".repeat(1025)]: text("x") } }, /id.*1 KB/);
  });

  await t.test("24 MB, however it arrives", async () => {
    const enveloped = (json: string) => `{"timestamp":"1","source":"operator","decofile":${json}}`;
    await put(url, sized(LIMIT, "plain"));
    await put(url, brotli(sized(LIMIT, "dense")));
    const reloaded = await post(`${url}/.decofile/reload`, enveloped(sized(LIMIT, "whole")));
    assert.equal(reloaded.status, 200);
    const over = sized(LIMIT + 1, "never");
    await expectRefused(over, /24 MB/);
    await expectRefused(brotli(over), /24 MB/);
    await expectRefused(enveloped(over), /24 MB/, "/.decofile/reload");
    await expectRefused({ blocks: { Title: text("whole!") } }, /24 MB/);
    assert.equal(await shown(url), "whole");
  });
});
