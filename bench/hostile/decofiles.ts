// Publishes in each form, and the routes that go through a whole decofile.

import { brotliCompressSync, constants } from "node:zlib";
import type { Server } from "../harness/server.ts";
import { filler, MB, times } from "../harness/site.ts";
import { type Case, DECOFILE_LIMIT, ISOLATE_BOUND, sizeFilling, tenfold } from "./case.ts";
import { AS_EDITOR, distinct, type Message, publishing, send, setUp } from "./http.ts";
import { blockOf, KEYS, LONG, listOf, mapOf, nameAt, type Shape, TINY, textOf } from "./shapes.ts";
import { BASE_BLOCKS, TEXT } from "./site.ts";

const MOST_BLOCKS = 49_000;
const BASE = JSON.stringify(BASE_BLOCKS).slice(0, -1);

const withBase = (blocks: string) => `${BASE},${blocks.slice(1)}`;
const inOneBlock = (json: string) => withBase(`{"Huge":${blockOf(TEXT, { value: json })}}`);

/** About 10 KB of products, as real sites have. */
const PAGE = JSON.stringify(filler(MB / 8)["pages-collection-1"]);
const PAGES: Shape = { name: "pages", size: 100, json: (size) => withBase(mapOf(size, PAGE)) };
/** At the limit in bytes it is near the limit in blocks too. */
const SMALL_BLOCKS: Shape = {
  name: "small-blocks",
  size: 2000,
  json: (size) =>
    withBase(
      mapOf(size, blockOf(TEXT, { text: textOf(Math.ceil(DECOFILE_LIMIT / MOST_BLOCKS) - 59) })),
    ),
};
const HUGE_BLOCK: Shape = { ...LONG, name: "huge-block", json: (size) => inOneBlock(textOf(size)) };

const DECOFILES: Shape[] = [
  PAGES,
  SMALL_BLOCKS,
  HUGE_BLOCK,
  { name: "tiny-blocks", size: 4000, json: (size) => withBase(mapOf(size, "{}")) },
  { ...TINY, name: "tiny-values", json: (size) => inOneBlock(TINY.json(size)) },
  { ...KEYS, json: (size) => inOneBlock(KEYS.json(size)) },
  { name: "dangling", size: 2000, json: (size) => inOneBlock(listOf(size, blockOf("none"))) },
  {
    name: "references-under-a-long-key",
    size: 300,
    json: (size) => inOneBlock(`{${textOf(20 * size)}:${listOf(size, blockOf("Text"))}}`),
  },
];

const brotli = (json: string) =>
  brotliCompressSync(json, { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } });

function publishOf(
  { name, size, json }: Shape,
  message: (json: string) => Message = publishing,
): Case {
  return {
    name: `publish/${name}`,
    sizes: tenfold(size),
    async prepare(size, server) {
      // Otherwise the blocks of a smaller size would be stored already.
      await setUp(server, BASE_BLOCKS);
      const made = message(json(size));
      return () => send(server.url, made);
    },
    fullSize: sizeFilling(DECOFILE_LIMIT, json),
    memoryBound: ISOLATE_BOUND,
  };
}

function pagesAs(name: string, message: (json: string) => Message): Case {
  return publishOf({ ...PAGES, name }, message);
}

/** Only the second step is timed. Wasm never shrinks, so the memory is that of both. */
function afterPublishing(
  name: string,
  shape: Shape,
  next: (size: number, server: Server) => Message | Promise<Message>,
): Case {
  return {
    name,
    sizes: tenfold(shape.size),
    fullSize: sizeFilling(DECOFILE_LIMIT, shape.json),
    memoryBound: ISOLATE_BOUND,
    async prepare(size, server) {
      await setUp(server, shape.json(size));
      const message = await next(size, server);
      return () => send(server.url, message);
    },
  };
}

async function rollingBack(_size: number, server: Server): Promise<Message> {
  const held = await fetch(`${server.url}/.decofile/blocks/site`, {
    headers: { ...AS_EDITOR, connection: "close" },
  });
  const revision = held.headers.get("etag")?.replace(/^W\/|"/g, "");
  await setUp(server, BASE_BLOCKS);
  return publishing(JSON.stringify({ revision }), "/rollback");
}

const listBlocks = '{"id":1,"method":"tools/call","params":{"name":"list_blocks"}}';
const READS: [name: string, Message][] = [
  ["meta", { path: "/live/_meta" }],
  ["catalog", { path: "/live/catalog", headers: AS_EDITOR }],
  ["decofile", { path: "/.decofile", headers: AS_EDITOR }],
  ["mcp", { path: "/mcp", headers: AS_EDITOR, body: listBlocks }],
  ["first-page", { path: "/" }],
];

/** The memory is that of the isolate that holds the Store. */
const COLD_ISOLATES: Case = {
  name: "at-once/cold-isolates",
  sizes: [2, 20],
  coldIsolates: 1 + 2 + 20,
  stallMs: 40_000,
  memoryBound: ISOLATE_BOUND,
  async prepare(count, server) {
    await setUp(server, PAGES.json(sizeFilling(11 * MB, PAGES.json)));
    const cold = server.otherUrls.splice(0, count);
    return async () => distinct(await Promise.all(cold.map((url) => send(url, { path: "/" }))));
  },
};

export const PUBLISHES: Case[] = [
  ...DECOFILES.map((shape) => publishOf(shape)),
  pagesAs("delta", (json) => publishing(`{"blocks":${json}}`)),
  pagesAs("byte-order-mark", (json) => publishing(`\ufeff${json}`)),
  {
    ...pagesAs("utf-16", (json) => publishing(Buffer.from(`\ufeff${json}`, "utf16le"))),
    fullSize: sizeFilling(DECOFILE_LIMIT / 2, PAGES.json),
  },
  pagesAs("brotli", (json) => publishing(brotli(json))),
  pagesAs("base64", (json) => publishing(brotli(json).toString("base64"))),
  pagesAs("reload", (json) => publishing(`{"decofile":${json}}`, "/reload")),
  afterPublishing("publish/every-block-again", PAGES, (size) =>
    publishing(PAGES.json(size).replaceAll("Best", "Last")),
  ),
  afterPublishing("publish/deletions", SMALL_BLOCKS, (size) => {
    const blocks = Object.fromEntries(times(size, (at) => [nameAt(at), null]));
    return publishing(JSON.stringify({ blocks }));
  }),
  afterPublishing("publish/rollback", PAGES, rollingBack),
  {
    ...publishOf({ ...TINY, name: "rollback-body" }, (json) => publishing(json, "/rollback")),
    expects: "400",
  },
  ...READS.map(([name, message]) => afterPublishing(`read/${name}`, SMALL_BLOCKS, () => message)),
  afterPublishing("read/decofile-of-one-block", HUGE_BLOCK, () => ({
    path: "/.decofile",
    headers: AS_EDITOR,
  })),
  COLD_ISOLATES,
];
