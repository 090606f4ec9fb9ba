import { existsSync, type Stats, statSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";

/** The folder of this package, whether the command runs from `cli/` or from `dist/cli/`. */
export const packageRoot: string = findPackageRoot(dirname(fileURLToPath(import.meta.url)));

function findPackageRoot(dir: string): string {
  if (existsSync(join(dir, "package.json")) && existsSync(join(dir, "worker"))) return dir;
  if (dirname(dir) === dir)
    throw new Error("Vitrine's package has no worker folder. Reinstall it.");
  return findPackageRoot(dirname(dir));
}

/** Where downloads and builds are kept. It may not exist yet. */
export function cacheDir(): string {
  const chosen = process.env.VITRINE_CACHE_DIR;
  return chosen ? resolve(chosen) : join(systemCacheDir(), "vitrine");
}

function systemCacheDir(): string {
  switch (process.platform) {
    case "win32":
      return process.env.LOCALAPPDATA || join(homedir(), "AppData", "Local");
    case "darwin":
      return join(homedir(), "Library", "Caches");
    default:
      return process.env.XDG_CACHE_HOME || join(homedir(), ".cache");
  }
}

/** Whether `path` is `folder` or lies below it, going by their names alone. */
export function isInside(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route !== ".." && !route.startsWith(`..${sep}`) && !isAbsolute(route);
}

/** A path relative to `folder`, with forward slashes on every system. */
export function portablePath(folder: string, path: string): string {
  return relative(folder, path).split(sep).join("/");
}

export function isFile(path: string): boolean {
  return statOf(path)?.isFile() ?? false;
}

export function isFolder(path: string): boolean {
  return statOf(path)?.isDirectory() ?? false;
}

/** Follows links. Gives nothing for a path that leads nowhere. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}
