// The folders that a site's local code is in: its own, and those that `--map` gives.

import { statSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { Memo } from "../memo.ts";
import { isInside, portablePath } from "../paths.ts";
import { UserError } from "../user-error.ts";
import type { DenoConfig } from "./deno-config.ts";
import { specifierOf } from "./site-files.ts";

/** Where a file came from, in terms that are the same on every machine. */
export interface Origin {
  kind: "site" | "mapped" | "downloaded";
  /** For messages: `sections/Hero.tsx`, `apps/vtex/mod.ts` or a URL. */
  name: string;
  /** Its `import.meta.url`. */
  url: string;
}

export const SITE_URL = "file:///site/";

interface MappedFolder {
  prefix: string;
  dir: string;
  config?: DenoConfig;
}

export class SiteFolders {
  readonly dir: string;
  readonly mapped: MappedFolder[];
  private readonly origins = new Memo<Origin>();

  constructor(dir: string, maps: Record<string, string>) {
    this.dir = existingFolder(dir, "The site");
    this.mapped = Object.entries(maps).map(([prefix, folder]) => ({
      prefix: prefix.replace(/\/?$/, "/"),
      dir: existingFolder(folder, `--map ${prefix}`),
    }));
  }

  /** Undefined for a file of the site's own. */
  folderOf(path: string): MappedFolder | undefined {
    const inSite = isInside(this.dir, path);
    return this.mapped.find(
      ({ dir }) => isInside(dir, path) && !(inSite && isInside(dir, this.dir)),
    );
  }

  originOf(path: string): Origin {
    return this.origins.get(path, () => {
      const folder = this.folderOf(path);
      if (!folder) {
        const name = portablePath(this.dir, path);
        return { kind: "site", name, url: virtualUrl(SITE_URL, name) };
      }
      const name = `${folder.prefix}${portablePath(folder.dir, path)}`;
      return { kind: "mapped", name, url: virtualUrl("file:///mapped/", name) };
    });
  }
}

export function folderUrl(dir: string): string {
  return pathToFileURL(join(dir, "/")).href;
}

function existingFolder(dir: string, role: string): string {
  const path = resolve(dir);
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) return path;
  throw new UserError(`${role}: ${path} is not a folder`);
}

function virtualUrl(root: string, name: string): string {
  return new URL(specifierOf(name), root).href;
}
