// Finding a route must cost the same however many there are.

import { Agent } from "node:http";
import { page, SITE_BLOCK, text } from "../../tests/support/temp-site.ts";
import { type Blocks, times } from "../harness/site.ts";
import type { Case } from "./case.ts";
import { distinct, send, setUp } from "./http.ts";
import { nameAt } from "./shapes.ts";

const ROUTE_COUNTS = [15, 2000, 20_000];
const REQUESTS = 100;
/** Spread over the table, and as many at each size, so that the caches do equally well. */
const TARGETS = 10;

interface Routes {
  name: string;
  block(id: string): object;
  path(id: string): string;
  /** The status of a hit. */
  found: string;
  site?: object;
}

const pagesAt = (name: string, template: (id: string) => string): Routes => ({
  name,
  block: (id) => page(template(id), text(id)),
  path: (id) => encodeURI(template(id).replace(/:\w+|\*/g, "any")),
  found: "200",
});

const redirectsFrom = (name: string, from: (id: string) => string): Routes => ({
  ...pagesAt(name, from),
  block: (id) => ({
    __resolveType: "website/loaders/redirect.ts",
    redirect: { from: from(id), to: "/" },
  }),
  found: "307",
});

const isPhone = { __resolveType: "website/matchers/device.ts", mobile: true };
const audience = { __resolveType: "website/flags/audience.ts", matcher: isPhone, routes: [] };
const flag = { __resolveType: "website/flags/flag.ts", matcher: isPhone, true: 1, false: 0 };
const literal = (id: string) => `/shop/${id}`;

const KINDS: Routes[] = [
  pagesAt("literal", literal),
  pagesAt("non-ascii", (id) => `/promoção/${id}.html`),
  pagesAt("parameter-last", (id) => `/${id}/:slug`),
  pagesAt("parameter-first", (id) => `/:language/${id}`),
  redirectsFrom("redirects", literal),
  redirectsFrom("wildcard-redirects", (id) => `/old/${id}/*`),
  {
    ...pagesAt("with-an-audience", literal),
    site: { ...SITE_BLOCK, routes: [...SITE_BLOCK.routes, audience] },
  },
  { ...pagesAt("with-a-flag-in-the-app", literal), site: { ...SITE_BLOCK, flag } },
];

function routing({ name, block, path, found, site = SITE_BLOCK }: Routes, isHit: boolean): Case {
  return {
    name: `routing/${name}/${isHit ? "hit" : "404"}`,
    sizes: ROUTE_COUNTS,
    isFlat: true,
    expects: isHit ? found : "404",
    async prepare(count, server) {
      const blocks: Blocks = Object.fromEntries(times(count, nameAt).map((id) => [id, block(id)]));
      await setUp(server, { site, ...blocks });
      // A new connection for each request would cost more than finding its route.
      const agent = new Agent({ keepAlive: true, timeout: 2000 });
      const ask = (turn: number) => {
        const index = Math.floor(((turn % TARGETS) * count) / TARGETS);
        return send(server.url, { path: path(nameAt(isHit ? index : count + index)) }, agent);
      };
      // The first request makes the table, which `read/first-page` measures.
      await ask(0);
      return async () => {
        const outcomes: string[] = [];
        for (let turn = 0; turn < REQUESTS; turn++) outcomes.push(await ask(turn));
        return distinct(outcomes);
      };
    },
  };
}

export const ROUTING: Case[] = KINDS.flatMap((kind) => [routing(kind, true), routing(kind, false)]);
