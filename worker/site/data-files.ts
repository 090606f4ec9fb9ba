// The site's data files, behind the reading half of Deno's file API.

import { Buffer } from "node:buffer";
import { errors } from "./deno-errors.ts";

/** The site's folder, as its code sees it. */
export const SITE_ROOT = "/site";

type Path = string | URL;

interface FileKind {
  isFile: boolean;
  isDirectory: boolean;
  isSymlink: false;
}

/** Text, for a file that is UTF-8. */
type Content = string | { base64: string };

const MARKED_ENCODINGS: Record<string, string> = { "255,254": "utf-16le", "254,255": "utf-16be" };

let files = new Map<string, () => Content>();

/** Takes the files by their path in the site. */
export function registerFiles(table: Record<string, () => Content>): void {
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

function contentOf(path: Path): Content {
  const read = files.get(absolute(path));
  if (!read) throw notFound(path);
  return read();
}

function bytesOf(content: Content): Uint8Array<ArrayBuffer> {
  if (typeof content === "string") return new TextEncoder().encode(content);
  return new Uint8Array(Buffer.from(content.base64, "base64"));
}

/** The kind of UTF-16 that a byte-order mark names. */
export function markedEncoding(bytes: Uint8Array): string | undefined {
  return MARKED_ENCODINGS[bytes.subarray(0, 2).join()];
}

/** As in Deno, what is not UTF-8 becomes U+FFFD. Unlike there, a byte-order mark is obeyed. */
export function readTextFileSync(path: Path): string {
  const content = contentOf(path);
  if (typeof content === "string") return content.replace(/^\uFEFF/, "");
  const bytes = bytesOf(content);
  return new TextDecoder(markedEncoding(bytes) ?? "utf-8").decode(bytes);
}

export function readFileSync(path: Path): Uint8Array<ArrayBuffer> {
  return bytesOf(contentOf(path));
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
