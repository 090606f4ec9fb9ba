// A shop whose loaders fail in each way that a sample stands in for.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { listen } from "../e2e/support/backend.ts";
import { type Files, page, writeFiles, writeSite } from "../support/temp-site.ts";
import { SHOP_TYPES } from "./shop-types.ts";

/** Every sample product's picture has it. */
export const SAMPLE = /\/_vitrine\/samples\//;

const api = new URL(await listen((_, reply) => reply.end("[]")));
/** Our own server, spelled so that --offline takes it for a remote one. */
export const REMOTE = `http://[::ffff:127.0.0.1]:${api.port}/`;
const IMPORTS = `import type { Product } from "../types.ts";`;

const productLoader = (body: string, before = ""): string =>
  `${IMPORTS} ${before}
   export default async (props: { count?: number }, request, ctx): Promise<Product[] | null> => { ${body} };`;

const withLoader = (body: string): string => `${IMPORTS}
  import Shelf from "./Shelf.tsx";
  export const loader = async (props: { title: string; below?: unknown }, request, ctx) => { ${body} };
  export default ({ title, below, products }: { title: string; below?: unknown; products: Product[] }) =>
    <><h2>{title}</h2><Shelf products={products} />{below && <below.Component {...below.props} />}</>;`;

const FILES: Files = {
  "types.ts": SHOP_TYPES,
  "loaders/throws.ts": productLoader(`throw new Error("no key");`),
  "loaders/remote.ts": productLoader(`return (await fetch("${REMOTE}")).json();`),
  "loaders/swallows.ts": productLoader(
    `return fetch("${REMOTE}").then((reply) => reply.json(), () => null);`,
    `export const cache = "stale-while-revalidate"; export const cacheKey = () => "all";`,
  ),
  "loaders/hangs.ts": productLoader("await new Promise(() => {});"),
  "loaders/unloadable.ts": productLoader("return [];", `throw new Error("broke on import");`),
  "loaders/answers.ts": productLoader(
    `shortcircuit(new Response("no", { status: 502 }));`,
    `import { shortcircuit } from "@deco/deco";`,
  ),
  "loaders/none.ts": productLoader("return [];"),
  "loaders/cached.ts": productLoader(
    `return ctx.invoke("site/loaders/throws.ts", props).catch(() => []);`,
    `export const cache = "stale-while-revalidate"; export const cacheKey = () => "all";`,
  ),
  "loaders/untyped.ts": `export default async () => (await fetch("${REMOTE}")).json();`,
  "loaders/posts.ts": `export interface Post { at: Date; link: URL; tags: Set<string> }
    export default (): Post[] => { throw new Error("no key"); };`,
  "sections/Posts.tsx": `import type { Post } from "../loaders/posts.ts";
    export default ({ posts }: { posts: Post[] }) =>
      <>{posts.map(({ at, link, tags }) => <p>{[at.getUTCFullYear(), link.pathname, tags.has("a")].join(" ")}</p>)}</>;`,
  "functions/legacy.ts": `${IMPORTS} import type { LoaderFunction } from "deco/types.ts";
    const legacy: LoaderFunction<{ count?: number }, Product[]> = () => { throw new Error("no key"); };
    export default legacy;`,
  "sections/Shelf.tsx": `${IMPORTS}
    export default ({ products }: { products: Product[] | null }) =>
      <ul>{products?.map(({ name, image }) => <li><img src={image[0].url} />{name}</li>)}</ul>;`,
  "sections/Own.tsx": withLoader(`return (await fetch("${REMOTE}")).json();`),
  "sections/Invokes.tsx": withLoader(
    `return { ...props, products: await ctx.invoke("site/loaders/throws.ts", { count: 2 }) };`,
  ),
  "sections/Later.tsx": `import { useSection } from "@deco/deco/hooks";
    import Shelf from "./Shelf.tsx";
    export default (props) => <><a href={useSection({})}>More</a><Shelf {...props} /></>;`,
};

export const loader = (name: string, props: object = {}): object => ({
  __resolveType: `site/loaders/${name}.ts`,
  ...props,
});

export const section = (name: string, props: object = {}): object => ({
  __resolveType: `site/sections/${name}.tsx`,
  ...props,
});

export const shelf = (products: object): object => section("Shelf", { products });

export function writeShop(files: Files = {}, blocks: Record<string, object> = {}): string {
  const Home = page("/", shelf(loader("remote")));
  const site = writeSite({ ...FILES, ...files }, { Home, ...blocks });
  const manifest = readFileSync(join(site, "manifest.gen.ts"), "utf8").replace(
    "const manifest = {",
    `import * as legacy from "./functions/legacy.ts";
     const manifest = { "functions": { "site/functions/legacy.ts": legacy },`,
  );
  writeFiles(site, { "manifest.gen.ts": manifest });
  return site;
}
