// An app on a loopback server, and a site with a hub that imports apps by URL as decohub does.

import { listen } from "../e2e/support/backend.ts";
import type { Files } from "./temp-site.ts";

const pairedApp = (name: string): string => `
  import { mark } from "mark";
  const loaders = { "${name}/loaders/mark.ts": { default: () => mark } };
  export default (state) => ({ state, manifest: { name: "${name}", loaders } });`;

/** It is laid out as a site: its entry is in `apps/`, and it calls its own root `site/`. */
const APP: Record<string, string> = {
  "/v1/apps/quotes.ts": `
    import manifest from "site/manifest.gen.ts";
    export interface Props { author: string }
    export default function Quotes(state: Props) { return { state, manifest }; }`,
  "/v1/manifest.gen.ts": `
    import * as $0 from "./sections/Quote.tsx";
    export default {
      sections: { "quotes/sections/Quote.tsx": $0 }, name: "quotes", baseUrl: import.meta.url,
    };`,
  "/v1/sections/Quote.tsx": `
    import { shout } from "shout";
    export interface Props { /** @title What was said */ saying: string }
    export const loader = (props: Props, _request, { author }) => ({ ...props, author });
    export default ({ saying, author }) => <q>{shout(saying)} by {author}</q>;`,
  "/shout.ts": `import { mark } from "mark"; export const shout = (text = "") => text + mark;`,
  "/mark.ts": `export const mark = "!";`,
  "/small/mod.ts": `
    import * as Note from "./Note.tsx";
    export default (state) => ({
      state, manifest: { name: "small", sections: { "small/sections/Note.tsx": Note } },
    });`,
  "/small/Note.tsx": `export default ({ note }: { note: string }) => <i>{note}</i>;`,
  "/pair/left.ts": pairedApp("left"),
  "/pair/right.ts": pairedApp("right"),
  "/query.ts": `export const mark = "?";`,
  "/throws.ts": `throw new Error("broke on import"); export default () => ({});`,
};

export const HUB_FILES: Files = {
  "apps/decohub.ts": `
    export default async function Hub(state) {
      const apps = {};
      for (const { name, importUrl } of state.apps ?? []) {
        const module = await import(importUrl).catch(() => null);
        if (module) apps[\`decohub/apps/\${name}.ts\`] = module;
      }
      return { state, manifest: { name: "decohub", apps } };
    }`,
};

export function hub(...apps: object[]): object {
  return { __resolveType: "site/apps/decohub.ts", apps };
}

export interface AppServer {
  origin: string;
  /** The paths that were asked for. */
  requests: string[];
  /** The entry of the app `quotes`, for the hub's list. Its URL redirects. */
  quotes: object;
}

export async function serveApps(): Promise<AppServer> {
  const requests: string[] = [];
  const origin = await listen(({ url = "" }, response) => {
    requests.push(url);
    const path = url.replace(/\?.*/, "");
    const location = path.replace(/^\/latest\//, "/v1/");
    if (location !== path) response.writeHead(302, { location }).end();
    else response.writeHead(APP[path] ? 200 : 404).end(APP[path]);
  });
  const imports = { "site/": `${origin}/latest/`, shout: `${origin}/shout.ts`, mark: "/mark.ts" };
  const importUrl = `${origin}/latest/apps/quotes.ts?v=1`;
  return { origin, requests, quotes: { name: "quotes", importUrl, importMap: { imports } } };
}
