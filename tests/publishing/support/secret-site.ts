// A site with things to hide, and with modules that show whatever they are handed.

import { createCipheriv } from "node:crypto";
import { page, SITE_BLOCK, text, writeSite } from "../../support/temp-site.ts";
import { READ, ref, WRITE } from "./api.ts";

const [key, iv] = [Buffer.alloc(32, 7), Buffer.alloc(16, 9)];
const cipher = createCipheriv("aes-256-cbc", key, iv);

export const PLAINTEXT = "hidden-plaintext";
export const CIPHERTEXT = cipher.update(PLAINTEXT, "utf8", "hex") + cipher.final("hex");
export const SECRET = { __resolveType: "website/loaders/secret.ts", encrypted: CIPHERTEXT };
export const VARIABLE = { __resolveType: "website/loaders/secret.ts", name: "SHOP_KEY" };

export const SETTINGS = {
  DECO_CRYPTO_KEY: btoa(JSON.stringify({ key: [...key], iv: [...iv] })),
  SHOP_KEY: "hidden-variable",
  PUBLIC_PREVIEWS: "true",
};

/** Matches whatever an anonymous caller must never be sent. */
export const HIDDEN = new RegExp(
  ["hidden-[a-z]+", CIPHERTEXT, READ, WRITE, SETTINGS.DECO_CRYPTO_KEY.slice(0, 40)].join("|"),
);

export const APP = {
  ...SITE_BLOCK,
  apiKey: SECRET,
  account: "hidden-state",
  currency: "EUR",
  global: [ref("Global")],
};

export const show = (value: unknown): object => ({
  __resolveType: "site/sections/Show.tsx",
  value,
});
export const uses = (value: unknown): object => ({
  __resolveType: "site/sections/Uses.tsx",
  value,
});

const FILES = {
  "reveal.ts": `
    export async function reveal(value) {
      if (typeof value === "function") return reveal(await value());
      if (typeof value?.get === "function") return value.get();
      if (typeof value !== "object" || !value) return value;
      const entries = Object.entries(value).filter(([name]) => name !== "Component");
      return Object.fromEntries(await Promise.all(entries.map(async ([k, v]) => [k, await reveal(v)])));
    }`,
  "sections/Show.tsx": `
    import { reveal } from "../reveal.ts";
    export const loader = async ({ value }) => ({ value: await reveal(value) });
    export default ({ value }) => <p>shown {JSON.stringify(value)}</p>;`,
  "sections/Uses.tsx": "export default ({ value }) => <p>length {value.get().length}</p>;",
  "loaders/show.ts": `
    import { reveal } from "../reveal.ts";
    export default async ({ value }) => ({ shown: await reveal(value) });`,
  "loaders/same.ts": "export default (props) => props;",
  "loaders/state.ts":
    "export default (_props, _request, ctx) => ctx.currency + ctx.apiKey.get().length;",
  "loaders/runs.ts": "export default () => globalThis.runs ?? 0;",
  "loaders/internal.ts": `
    export const defaultVisibility = "private";
    export default () => "hidden-result";`,
  "loaders/calls.ts": `
    export default async (_props, _request, ctx) => [
      await ctx.invoke("site/actions/run.ts"),
      (await ctx.invoke("site/loaders/internal.ts")).length,
    ];`,
  "actions/run.ts": `export default () => {
      globalThis.runs = (globalThis.runs ?? 0) + 1;
      return "ran";
    };`,
};

export const BLOCKS = {
  site: APP,
  ApiKey: SECRET,
  Variable: VARIABLE,
  Alias: ref("ApiKey"),
  Choice: {
    __resolveType: "website/flags/multivariate.ts",
    variants: [{ rule: ref("website/matchers/always.ts"), value: ref("ApiKey") }],
  },
  Keyed: uses(VARIABLE),
  Shown: show("saved"),
  Carrier: { __resolveType: "site/loaders/same.ts", key: SECRET },
  Reserved: uses({ ...VARIABLE, name: "DECO_RELEASE_RELOAD_TOKEN" }),
  Global: text("global"),
  Unused: { ...text("public"), note: "hidden-prop" },
  Home: page("/", uses(SECRET), ref("Keyed"), {
    __resolveType: "website/sections/Rendering/Lazy.tsx",
    section: uses(SECRET),
  }),
};

export function writeSecretSite(): string {
  return writeSite(FILES, BLOCKS);
}
