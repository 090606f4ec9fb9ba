import { existsSync, realpathSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import type { Flags, Values } from "./arguments.ts";
import { isFile, isFolder, packageRoot } from "./paths.ts";
import type { UrlApp } from "./url-apps.ts";
import { UserError } from "./user-error.ts";

/** The flags of every command that builds a site. */
export const SITE_FLAGS = {
  map: {
    value: "PREFIX=DIR",
    multiple: true,
    help: "Take imports that start with PREFIX from DIR. Repeatable",
  },
  offline: { help: "Download no URL, and let the Worker reach loopback only" },
  engine: { value: "DIR", help: "Use a custom build of the Rust engine" },
} as const satisfies Flags;

export const WASM_FILE = "vitrine_bg.wasm";

/** A site, and how to build it. Paths are absolute. */
export interface Site {
  dir: string;
  maps: Record<string, string>;
  offline: boolean;
  engineDir: string;
  /** What its own blocks name. `openProject` reads them. */
  urlApps?: UrlApp[];
}

const SITE_MARKS = [
  "deno.json",
  "deno.jsonc",
  "import_map.json",
  "manifest.gen.ts",
  "live.gen.ts",
  ".deco",
  ".decofile.json",
  "decofile.json",
  "decofile.bin",
  "sections",
];

export function findSiteDir(path: string): string {
  const dir = resolve(path);
  if (!isFolder(dir)) {
    throw new UserError(`${dir} ${existsSync(dir) ? "is not a folder" : "does not exist"}.`);
  }
  if (!SITE_MARKS.some((name) => existsSync(join(dir, name)))) {
    throw new UserError(
      `${dir} is not a deco site: it has no deno.json, .deco or sections. ` +
        'Name the site\'s folder, or make one with "vitrine new site DIR".',
    );
  }
  return realpathSync(dir);
}

export function locateSite(path: string, values: Values<typeof SITE_FLAGS>): Site {
  return {
    dir: findSiteDir(path),
    maps: Object.fromEntries((values.map ?? []).map(parseMap)),
    offline: values.offline ?? false,
    engineDir: findEngineDir(values.engine),
  };
}

export function siteName(site: Site, settings: Record<string, string>): string {
  return settings.DECO_SITE_NAME || basename(site.dir);
}

function parseMap(text: string): [string, string] {
  const [, prefix, target] = /^([^=]+)=(.+)$/.exec(text) ?? [];
  if (!prefix || !target) {
    throw new UserError(`--map takes PREFIX=DIR, such as apps/=../apps, not "${text}".`);
  }
  const path = resolve(target);
  if (!existsSync(path)) throw new UserError(`--map ${prefix}: ${path} does not exist.`);
  return [prefix, path];
}

function findEngineDir(chosen: string | undefined): string {
  const dir = chosen ? resolve(chosen) : join(packageRoot, "dist", "engine");
  if (isFile(join(dir, WASM_FILE))) return dir;
  const remedy = chosen ? "Pass wasm-bindgen's output folder." : 'Build it with "npm run build".';
  throw new UserError(`The engine is missing: ${dir} has no ${WASM_FILE}. ${remedy}`);
}
