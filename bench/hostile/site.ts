// The site under strain. Its modules do next to nothing, so that the cost is the engine's.

import { page, SITE_BLOCK, text, writeSite } from "../../tests/support/temp-site.ts";
import { type Blocks, times } from "../harness/site.ts";

export const IGNORE = "site/loaders/ignore.ts";
export const ECHO = "site/loaders/echo.ts";
export const CACHED = "site/loaders/cached.ts";
export const SLOW = "site/loaders/slow.ts";
export const TEXT = "site/sections/Text.tsx";
export const LINKED = "site/sections/Linked.tsx";

const always = { __resolveType: "website/matchers/always.ts" };

export const BASE_BLOCKS: Blocks = {
  site: SITE_BLOCK,
  Text: text("saved"),
  Linked: { __resolveType: LINKED },
  Home: page("/", text("home")),
  Large: { __resolveType: ECHO, items: times(2000, (index) => `product ${index}`) },
  LargeFlag: {
    __resolveType: "website/flags/multivariate.ts",
    variants: [{ rule: always, value: { __resolveType: IGNORE, items: times(2000, String) } }],
  },
};

export function writeHostileSite(): string {
  const modules = {
    "loaders/ignore.ts": "export default () => 0;",
    "loaders/echo.ts": "export default (props) => props;",
    "loaders/cached.ts": `export const cache = "stale-while-revalidate"; export default () => 0;`,
    "loaders/slow.ts": "export default ({ ms }) => new Promise((done) => setTimeout(done, ms, 0));",
    "loaders/headers.ts": `
      export const cache = "stale-while-revalidate";
      export default (_, { headers }) => [...headers.keys()].filter((n) => headers.get(n)).length;`,
    "sections/Linked.tsx": `
      import { useSection } from "@deco/deco/hooks";
      export default () => <a href={useSection()}>again</a>;`,
  };
  return writeSite(modules, BASE_BLOCKS);
}
