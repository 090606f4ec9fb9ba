// The imports that Vitrine answers itself, under each of their spellings.

import { createRequire } from "node:module";
import { join } from "node:path";
import { packageRoot } from "../paths.ts";
import type { PackageRef } from "./package-url.ts";

export interface Supplied {
  kind: "supplied";
  /** The usual spelling, such as `@deco/deco/hooks`, `preact/hooks` or `node:crypto`. */
  name: string;
  /** Our module, when it is a file of worker/site. */
  path?: string;
  /** For a module of deco-cx/apps that we replace: the original, when it can be had. */
  upstream?: string;
}

export function siteModulePath(file: string): string {
  return join(packageRoot, "worker", "site", file);
}

function ours(name: string, file: string): Supplied {
  return { kind: "supplied", name, path: siteModulePath(file) };
}

const DECO_ENTRIES = new Set(["hooks", "blocks", "htmx", "web", "o11y", "utils"]);

function deco(subpath: string): Supplied {
  if (subpath === "") return ours("@deco/deco", "deco/mod.ts");
  const file = DECO_ENTRIES.has(subpath) ? subpath : "all";
  return ours(`@deco/deco/${subpath}`, `deco/${file}.ts`);
}

/** Older sites import any file of deco's repository. One module stands for them all. */
function decoFile(path: string): Supplied {
  const mountsDeco = /^(plugins|routes)\/|^runtime\/fresh\/(plugin|routes|middlewares)/.test(path);
  return ours(`deco/${path}`, mountsDeco ? "deco/server.ts" : "deco/all.ts");
}

function fresh(path: string): Supplied {
  const isServer = /^(server\.ts|src\/server\/)/.test(path);
  return ours(`$fresh/${path}`, isServer ? "fresh/server.ts" : "fresh/runtime.ts");
}

const SPELLINGS: [RegExp, (rest: string) => Supplied][] = [
  [/^@deco\/deco(\/|$)/, deco],
  [/^(deco|\$live)\//, decoFile],
  [/^https?:\/\/.+\/deco-cx\/(deco|live(\.ts)?)[@/][^/]+\//, decoFile],
  [/^https?:\/\/(deno\.land\/x\/(deco|live)(@[^/]+)?|jsr\.io\/@deco\/deco\/[^/]+)\//, decoFile],
  [/^\$fresh\//, fresh],
  [/^https?:\/\/(deno\.land\/x\/fresh(@[^/]+)?|.+\/(denoland|deco-cx)\/fresh[@/][^/]+)\//, fresh],
];

/** `specifier` is bare or an absolute URL. */
export function suppliedFor(specifier: string): Supplied | undefined {
  for (const [prefix, supply] of SPELLINGS) {
    if (prefix.test(specifier)) return supply(specifier.replace(prefix, ""));
  }
  const name = /^(node|cloudflare):/.test(specifier) ? specifier : preactName(specifier);
  return name ? { kind: "supplied", name } : undefined;
}

export function suppliedPackage({ name, subpath }: PackageRef): Supplied | undefined {
  const canBeOurs = name === "@deco/deco" || PREACT_PACKAGES.test(name);
  return canBeOurs ? suppliedFor(`${name}${subpath}`) : undefined;
}

/** Matches the bare specifiers that lead to the one copy of Preact. */
export const PREACT_PACKAGES = /^(preact|preact-render-to-string|react|react-dom)(\/|$)/;

const REACT_ALIASES: Record<string, string> = {
  react: "preact/compat",
  "react/jsx-runtime": "preact/jsx-runtime",
  "react/jsx-dev-runtime": "preact/jsx-runtime",
  "react-dom": "preact/compat",
  "react-dom/client": "preact/compat/client",
  "react-dom/server": "preact/compat/server",
  "react-dom/test-utils": "preact/test-utils",
};

const fromPackage = createRequire(join(packageRoot, "package.json"));

/** The entry of our Preact that a bare specifier stands for. */
export function preactName(specifier: string): string | undefined {
  if (!PREACT_PACKAGES.test(specifier)) return undefined;
  const entry = specifier.replace(/\/(dist|src)\/.*$/, "");
  const name = REACT_ALIASES[entry] ?? (entry.startsWith("preact") ? entry : undefined);
  try {
    return name && fromPackage.resolve(name) && name;
  } catch {
    return undefined;
  }
}

/** Files of deco-cx/apps that we replace, and our modules for them. */
const APP_FILES: Record<string, string> = {
  "website/mod.ts": "apps/website.ts",
  "htmx/mod.ts": "apps/htmx.ts",
  "admin/mod.ts": "apps/admin.ts",
  "decohub/components/Markdown.tsx": "apps/markdown.ts",
};

/** `path` is relative to the root of deco-cx/apps. */
export function suppliedAppFile(path: string): Supplied | undefined {
  const file = Object.hasOwn(APP_FILES, path) && APP_FILES[path];
  return file ? ours(`apps/${path}`, file) : undefined;
}
