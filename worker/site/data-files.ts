// The site's data files, behind the reading half of Deno's file API.

import { errors } from "./deno-errors.ts";

/** The site's folder, as its code sees it. */
export const SITE_ROOT = "/site";

type Path = string | URL;

interface FileKind {
  isFile: boolean;
  isDirectory: boolean;
  isSymlink: false;
}

let files = new Map<string, () => string>();

/** Takes the files by their path in the site. */
export function registerFiles(table: Record<string, () => string>): void {
  files = new Map(Object.entries(table).map(([file, read]) => [`${SITE_ROOT}/${file}`, read]));
}

function absolute(path: Path): string {
  const url =
    path instanceof URL
      ? path
      : new URL(
          `${path.startsWith("/") ? "" : "./"}${path.replace(/[%#?]/g, encodeURIComponent)}`,
          `file://${SITE_ROOT}/`,
        );
  return decodeURIComponent(url.pathname).replace(/\/+/g, "/").replace(/\/$/, "");
}

function notFound(path: Path): Error {
  return new errors.NotFound(`${path} is not among the data files that were bundled with the site`);
}

function kindOf(isFile: boolean): FileKind {
  return { isFile, isDirectory: !isFile, isSymlink: false };
}

export function readTextFileSync(path: Path): string {
  const read = files.get(absolute(path));
  if (!read) throw notFound(path);
  return read();
}

export function readFileSync(path: Path): Uint8Array {
  return new TextEncoder().encode(readTextFileSync(path));
}

export function readDirSync(path: Path): (FileKind & { name: string })[] {
  const prefix = `${absolute(path)}/`;
  const below = [...files.keys()].filter((file) => file.startsWith(prefix));
  if (below.length === 0) throw notFound(path);
  const names = new Set(below.map((file) => file.slice(prefix.length).replace(/\/.*/, "")));
  return [...names].sort().map((name) => ({ name, ...kindOf(files.has(prefix + name)) }));
}

export function statSync(path: Path): FileKind & { size: number; mtime: null } {
  const isFile = files.has(absolute(path));
  const { length } = isFile ? readFileSync(path) : readDirSync(path);
  return { ...kindOf(isFile), size: length, mtime: null };
}
