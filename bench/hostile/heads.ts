// URLs and headers. workerd takes 128 KB of them, so ten times each size stays below that.

import { times } from "../harness/site.ts";
import type { Case } from "./case.ts";
import { asking, type Message } from "./http.ts";
import { blockOf, listOf, mapOf, nameAt, textOf } from "./shapes.ts";
import { ECHO, IGNORE, LINKED } from "./site.ts";

const pairs = (count: number, joint = "&") => times(count, (at) => `${nameAt(at)}=1`).join(joint);
const base64 = (text: string) => Buffer.from(text).toString("base64url");
const invoke = (query: string): Message => ({ path: `/live/invoke/${IGNORE}?${query}` });
const home = (headers: Record<string, string>): Message => ({ path: "/", headers });

function fetchOf(parameters: Record<string, string>): Message {
  const usual = { props: "{}", href: "/", pathTemplate: "/", resolveChain: '[1,"Linked"]' };
  const query = new URLSearchParams({ ...usual, ...parameters });
  // Commas and colons need no escape, and leave room for more values.
  return { path: `/deco/render?${query}`.replaceAll("%2C", ",").replaceAll("%3A", ":") };
}

export const HEADS: Case[] = [
  asking("query/keys", 1000, (size) => invoke(pairs(size))),
  asking("query/deep", 5, (size) =>
    invoke(times(size, (at) => `${nameAt(at)}${".a".repeat(100)}=`).join("&")),
  ),
  asking("query/props", 4000, (size) => invoke(`props=${base64(`{"a":${listOf(size, "0")}}`)}`)),
  asking("query/select", 400, (size) => {
    const select = times(size, (at) => `select=${nameAt(at)}`).join("&");
    return { path: `/live/invoke/${ECHO}?${pairs(size)}&${select}` };
  }),
  asking("query/on-a-page", 1000, (size) => ({ path: `/?${pairs(size)}` })),
  asking("query/on-a-preview", 1000, (size) => ({ path: `/live/previews/Linked?${pairs(size)}` })),
  { ...asking("path/segments", 5000, (size) => ({ path: "/a".repeat(size) })), expects: "404" },

  asking("render/props", 600, (size) => fetchOf({ props: mapOf(size, "0") })),
  asking("render/inline", 5000, (size) =>
    fetchOf({ props: blockOf(LINKED, { value: listOf(size, "0") }) }),
  ),
  asking("render/base", 700, (size) => fetchOf({ __base: base64(mapOf(size, "0")) })),
  asking("render/resolveChain", 30, (size) =>
    fetchOf({ resolveChain: `[${`0,${textOf(300)},`.repeat(size)}1,"Linked"]` }),
  ),
  asking("render/href", 800, (size) => fetchOf({ href: `/?${pairs(size)}` })),
  asking("render/pathTemplate", 40, (size) =>
    fetchOf({
      href: "/a".repeat(size),
      pathTemplate: times(size, (at) => `/:${nameAt(at)}`).join(""),
    }),
  ),
  asking("render/wildcards", 40, (size) =>
    fetchOf({ href: `/${"a".repeat(size)}`, pathTemplate: "/*a*a*b" }),
  ),

  asking("headers/many", 800, (size) => ({
    path: "/live/invoke/site/loaders/headers.ts",
    headers: Object.fromEntries(times(size, (at) => [nameAt(at), "1"])),
  })),
  asking("headers/cookies", 1000, (size) => home({ cookie: pairs(size, "; ") })),
  asking("headers/etags", 2000, (size) => home({ "if-none-match": '"a",'.repeat(size) })),
  {
    ...asking("headers/token", 5000, (size) => ({
      path: "/.decofile",
      headers: { authorization: `Bearer ${"a.".repeat(size)}` },
    })),
    expects: "401",
  },
];
