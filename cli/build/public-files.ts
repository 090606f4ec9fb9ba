import { readdirSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import mime from "mime";
import { isFile, isFolder, packageRoot } from "../paths.ts";

export const HTMX_PATH = "/_vitrine/npm/htmx.org@1.9.12";

/** Hidden files, the thumbnails and settings of Windows, and editors' backups. */
const PRIVATE_NAME = /^\.(?!well-known$)|^(Thumbs\.db|desktop\.ini)$|~$/i;

export const LIBRARY_DIR: string = join(packageRoot, "dist", "library");

/** The file behind each public URL path. */
export function listPublicFiles(siteDir: string, stylesheet?: string): Map<string, string> {
  const htmxDist = dirname(createRequire(import.meta.url).resolve("htmx.org"));
  const files = new Map([
    ...filesBelow(join(siteDir, "static"), ""),
    ...filesBelow(LIBRARY_DIR, "/_vitrine"),
    [HTMX_PATH, join(htmxDist, "htmx.min.js")],
    ...filesBelow(join(htmxDist, "ext"), `${HTMX_PATH}/dist/ext`),
  ]);
  if (stylesheet) files.set("/tailwind.css", stylesheet);
  const tailwind = files.get("/tailwind.css");
  if (tailwind && !files.has("/styles.css")) files.set("/styles.css", tailwind);
  return files;
}

export function contentTypeOf(path: string): string {
  const type = mime.getType(path) ?? "application/octet-stream";
  return type.startsWith("text/") ? `${type}; charset=utf-8` : type;
}

function filesBelow(dir: string, urlPath: string, ancestors: string[] = []): [string, string][] {
  if (!isFolder(dir)) return [];
  // A link may lead back to a folder above it.
  const real = realpathSync(dir);
  if (ancestors.includes(real)) return [];
  return readdirSync(dir)
    .filter((name) => !PRIVATE_NAME.test(name))
    .sort()
    .flatMap((name): [string, string][] => {
      const path = join(dir, name);
      const url = `${urlPath}/${name.normalize("NFC")}`;
      return isFile(path) ? [[url, path]] : filesBelow(path, url, [...ancestors, real]);
    });
}
