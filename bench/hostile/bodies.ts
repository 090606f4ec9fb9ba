// Every route that reads a body, but for publishes.

import { MB, times } from "../harness/site.ts";
import { BODY_LIMIT, type Case } from "./case.ts";
import { AS_EDITOR, AS_FORM, AS_JSON, distinct, posting, send } from "./http.ts";
import { KEYS, LONG, listOf, MIXED, mapOf, nameAt, namesOf, SHAPES, TINY } from "./shapes.ts";
import { CACHED, ECHO, IGNORE, SLOW } from "./site.ts";

const INVOKE = { path: `/live/invoke/${IGNORE}` };
const BATCH = { path: "/live/invoke" };
const FORM = { ...INVOKE, headers: AS_FORM };
const MULTIPART = { ...INVOKE, headers: { "content-type": "multipart/form-data; boundary=b" } };
const PREVIEW = { path: "/live/previews/Text" };
const MCP = { path: "/mcp", headers: { ...AS_JSON, ...AS_EDITOR } };

const props = (json: string) => `{"value":${json}}`;
const fields = (count: number, field: (index: number) => string) => times(count, field).join("&");
const part = (name: string, content = "", more = "") =>
  `--b\r\nContent-Disposition: form-data; name="${name}"${more}\r\n\r\n${content}\r\n`;
const parts = (...all: string[]) => `${all.join("")}--b--\r\n`;
const manyParts = (count: number, one: (name: string) => string) =>
  parts(times(count, (index) => one(nameAt(index))).join(""));
const selecting = (given: string, select: string) =>
  `{"key":"${ECHO}","props":${given},"select":${select}}`;

const json: Case[] = [
  ...SHAPES.map(({ name, size, json }) =>
    posting(`invoke/json/${name}`, size, INVOKE, (size) => props(json(size))),
  ),
  posting("invoke/json/top-level-keys", KEYS.size, INVOKE, KEYS.json),
  ...[TINY, LONG].flatMap(({ name, size, json }) => {
    const body = (size: number) => props(json(size));
    return [
      posting(`invoke/echoed/${name}`, size, { path: `/live/invoke/${ECHO}` }, body),
      posting(`invoke/cached/${name}`, size, { path: `/live/invoke/${CACHED}` }, body),
      posting(`invoke/other-type/${name}`, size, { ...INVOKE, headers: {} }, body),
    ];
  }),
  {
    ...posting("invoke/unknown-key", TINY.size, { path: "/live/invoke/none" }, (size) =>
      props(TINY.json(size)),
    ),
    expects: "404",
  },
];

const forms: Case[] = [
  posting("invoke/form/keys", 3000, FORM, (size) => fields(size, (at) => `${nameAt(at)}=`)),
  posting("invoke/form/repeats", 5000, FORM, (size) => "a=&".repeat(size)),
  posting("invoke/form/deep", 10, FORM, (size) =>
    fields(size, (at) => `${nameAt(at)}${".a".repeat(100)}=`),
  ),
  posting("invoke/form/long", MB / 4, FORM, (size) => `a=${"%41".repeat(size)}`),
  { ...posting("invoke/form/dots", MB / 16, FORM, (size) => ".".repeat(size)), expects: "413" },
  posting("invoke/multipart/fields", 1000, MULTIPART, (size) => manyParts(size, part)),
  posting("invoke/multipart/files", 500, MULTIPART, (size) =>
    manyParts(size, (name) => part(name, "x", '; filename="a"')),
  ),
  posting("invoke/multipart/long", MB / 2, MULTIPART, (size) =>
    parts(part("a\\.b", "x".repeat(size))),
  ),
  posting("invoke/multipart/upload", MB, MULTIPART, (size) =>
    parts(part("file", "x".repeat(size), '; filename="a"')),
  ),
];

const batches: Case[] = [
  posting("batch/calls", 100, BATCH, (size) => mapOf(size, `{"key":"${IGNORE}"}`)),
  posting("batch/large-results", 100, BATCH, (size) => mapOf(size, '{"key":"Large"}')),
  posting("batch/empty-groups", 2000, BATCH, (size) => mapOf(size, "{}")),
  {
    ...posting("batch/no-call", TINY.size, BATCH, (size) => props(TINY.json(size))),
    expects: "400",
  },
  posting("select/keys", 2000, BATCH, (size) => selecting(mapOf(size, "0"), namesOf(size))),
  posting("select/over-a-list", 1000, BATCH, (size) => {
    const paths = JSON.stringify(times(size, (index) => `value.${nameAt(index)}`));
    return selecting(props(listOf(size, '{"a":0}')), paths);
  }),
  posting("select/long-path", 5000, BATCH, (size) => selecting("{}", `["${"a.".repeat(size)}"]`)),
];

const previews: Case[] = [
  ...[TINY, KEYS, LONG, MIXED].map(({ name, size, json }) =>
    posting(`preview/props/${name}`, size, PREVIEW, (size) => props(json(size))),
  ),
  ...[KEYS, TINY, LONG].map(({ name, size, json }) =>
    posting(
      `preview/decofile/${name}`,
      size,
      PREVIEW,
      (size) => `{"__decofile":{"Text":{"__resolveType":"${IGNORE}","value":${json(size)}}}}`,
    ),
  ),
  posting("preview/decofile/blocks", 2000, { path: `/live/previews/${IGNORE}` }, (size) =>
    ['{"__decofile":', mapOf(size, "{}"), "}"].join(""),
  ),
  posting("preview/decofile/as-a-string", 2000, { path: `/live/previews/${IGNORE}` }, (size) =>
    JSON.stringify({ __decofile: mapOf(size, "{}") }),
  ),
  posting("preview/decofile/beside-keys", KEYS.size, PREVIEW, (size) =>
    KEYS.json(size).replace("{", '{"__decofile":null,'),
  ),
];

const toolCall = (given: string) =>
  `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"site_loaders_ignore","arguments":${props(given)}}}`;
const LOGIN = { path: "/live/login", headers: AS_FORM };

const others: Case[] = [
  posting("page/post", MB / 2, { path: "/" }, LONG.json),
  { ...posting("page/post-to-nowhere", MB / 2, { path: "/none" }, LONG.json), expects: "404" },
  { ...posting("login/fields", 1000, LOGIN, (size) => "a=&".repeat(size)), expects: "401" },
  {
    ...posting("login/token", 1000, LOGIN, (size) => `token=${"a.".repeat(size)}`),
    expects: "401",
  },
  { ...posting("login/next", 1000, LOGIN, (size) => `next=/${'"'.repeat(size)}`), expects: "401" },
  { ...posting("publish/no-token", MB / 2, { path: "/.decofile" }, LONG.json), expects: "401" },
  ...[TINY, KEYS, LONG].map(({ name, size, json }) =>
    posting(`mcp/${name}`, size, MCP, (size) => toolCall(json(size))),
  ),
  posting("mcp/id", MB / 2, MCP, (size) => `{"method":"ping","id":${LONG.json(size)}}`),
];

/** The loader waits, so that the bodies are all held at once. */
function atOnce(name: string, value: () => string): Case {
  return {
    name: `at-once/${name}`,
    sizes: [2, 20],
    prepare(count, { url }) {
      const body = `{"ms":300,"value":${value()}}`;
      const message = { path: `/live/invoke/${SLOW}`, headers: AS_JSON, body };
      return async () => distinct(await Promise.all(times(count, () => send(url, message))));
    },
  };
}

export const BODIES: Case[] = [
  ...json,
  ...forms,
  ...batches,
  ...previews,
  ...others,
  atOnce("tiny", () => TINY.json(100_000)),
  atOnce("long", () => LONG.json(BODY_LIMIT - 1024)),
];
