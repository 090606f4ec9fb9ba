// Props that make the resolver work. Where a cost is a product, both of its factors grow.

import { times } from "../harness/site.ts";
import { type Case, tenfold } from "./case.ts";
import { AS_JSON, asking, posting, send, setUp } from "./http.ts";
import { blockOf, listOf, mapOf, nameAt, namesOf } from "./shapes.ts";
import { BASE_BLOCKS, CACHED, IGNORE, LINKED, TEXT } from "./site.ts";

const INVOKE = { path: `/live/invoke/${IGNORE}`, headers: AS_JSON };
const PAGE = { path: "/live/previews/website/pages/Page.tsx", headers: AS_JSON };

const matcher = (name: string, props?: Record<string, string>) =>
  blockOf(`website/matchers/${name}.ts`, props);
const flagOn = (rule: string) => blockOf("website/flags/flag.ts", { matcher: rule, true: "0" });
const ALWAYS = flagOn(matcher("always"));
const pairs = (count: number, joint: string) => times(count, (at) => `${nameAt(at)}=1`).join(joint);
const many = (count: number, block: string) => `{"value":${listOf(count, block)}}`;
const sections = (count: number, block: string) => `{"sections":${listOf(count, block)}}`;

function repeating(name: string, size: number, block: string): Case {
  return posting(`props/${name}`, size, INVOKE, (size) => many(size, block));
}

/** Each of many flags looks through a header that is as long as they are many. */
function flagsWithHeader(name: string, flag: string, header: string, joint: string): Case {
  return asking(`props/${name}`, 400, (size) => ({
    ...INVOKE,
    headers: { ...AS_JSON, [header]: pairs(2 * size, joint) },
    body: many(size, flag),
  }));
}

/** As many references as there are saved pages. */
function overManyBlocks(name: string, path: string, body: (size: number) => string): Case {
  return {
    name: `props/${name}`,
    sizes: tenfold(200),
    async prepare(size, server) {
      const page = (at: number) => ({ __resolveType: "website/pages/Page.tsx", path: `/${at}` });
      const pages = Object.fromEntries(times(size, (at) => [nameAt(at), page(at)]));
      await setUp(server, { ...BASE_BLOCKS, ...pages });
      return () => send(server.url, { path, headers: AS_JSON, body: body(size) });
    },
  };
}

function draftOf(count: number, block: (index: number) => string): string {
  const blocks = times(count, (at) => `"${nameAt(at)}":${block(at)}`);
  const all = times(count, (at) => blockOf(nameAt(at)));
  return `{"__decofile":{${blocks.join(",")}},"__props":{"value":[${all.join(",")}]}}`;
}

export const REFERENCES: Case[] = [
  repeating("saved-blocks", 900, blockOf("Text")),
  repeating("saved-flags", 400, blockOf("LargeFlag")),
  repeating("loaders", 400, blockOf(IGNORE)),
  repeating("cached-loaders", 400, blockOf(CACHED)),
  repeating("flags", 400, ALWAYS),
  repeating("sticky-flags", 400, flagOn(matcher("random", { traffic: "0.5" }))),
  repeating("patterns", 200, flagOn(matcher("userAgent", { match: '"(a|b){200}c"' }))),
  posting("props/variants", 400, INVOKE, (size) => {
    const variants = listOf(size, `{"rule":${matcher("never")}}`);
    return many(1, blockOf("website/flags/multivariate.ts", { variants }));
  }),
  posting("props/flags-under-a-long-key", 200, INVOKE, (size) =>
    many(size, ALWAYS).replace("value", "x".repeat(50 * size)),
  ),
  flagsWithHeader("flags-and-overrides", ALWAYS, "x-deco-matchers-override", " "),
  flagsWithHeader("flags-and-cookies", flagOn(matcher("cookie", { name: '"a"' })), "cookie", "; "),
  flagsWithHeader("flags-and-agent", flagOn(matcher("device")), "user-agent", " "),
  asking("props/flags-and-query", 400, (size) => ({
    ...INVOKE,
    path: `${INVOKE.path}?${pairs(2 * size, "&")}`,
    body: many(size, ALWAYS),
  })),
  asking("props/conditions-and-query", 400, (size) => {
    const conditions = listOf(size, '{"param":"last","case":{"type":"Exists"}}');
    const body = many(1, flagOn(matcher("queryString", { conditions })));
    return { ...INVOKE, path: `${INVOKE.path}?${pairs(2 * size, "&")}&last=1`, body };
  }),
  posting("props/selectKeys", 2000, INVOKE, (size) =>
    many(1, blockOf("selectKeys", { obj: mapOf(size, "0"), keys: namesOf(size) })),
  ),
  posting("props/mergeProps", 1000, INVOKE, (size) =>
    many(1, blockOf("mergeProps", { props: listOf(size, '{"a":0}') })),
  ),
  posting("props/sections", 400, PAGE, (size) => sections(size, blockOf(TEXT))),
  posting("props/sections-with-links", 200, PAGE, (size) =>
    sections(size, blockOf(LINKED, { value: blockOf(CACHED) })),
  ),
  posting("props/sections-under-a-long-key", 200, PAGE, (size) => {
    const key = "x".repeat(100 * size);
    return sections(1, blockOf(TEXT, { [key]: listOf(size, blockOf(CACHED)) }));
  }),
  asking("props/links-and-query", 300, (size) => ({
    ...PAGE,
    path: `${PAGE.path}?${pairs(size, "&")}`,
    body: sections(size, blockOf(LINKED)),
  })),
  {
    ...posting("props/dangling", 400, PAGE, (size) => sections(size, blockOf("none"))),
    expects: "200 dangling",
  },
  posting("props/wide-link", 2000, { path: "/live/previews/Linked" }, (size) => mapOf(size, "0")),
  overManyBlocks("route-loaders", INVOKE.path, (size) =>
    many(size, blockOf("website/loaders/pages.ts")),
  ),
  {
    ...overManyBlocks("secrets", `/live/previews/${TEXT}`, (size) => {
      const secret = blockOf("website/loaders/secret.ts", { encrypted: '"00"' });
      return `{"__decofile":{},"__props":${many(size, secret)}}`;
    }),
    expects: "200 forbidden",
  },
  asking("props/drafted-blocks", 400, (size) => ({
    path: `/live/previews/${LINKED}`,
    body: draftOf(size, () => blockOf(IGNORE)),
  })),
];
