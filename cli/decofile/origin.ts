// Where a site's decofile comes from.

import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { isFile, isFolder } from "../paths.ts";
import { warn } from "../terminal.ts";
import { UserError } from "../user-error.ts";

export type Origin =
  | { kind: "site" }
  /** A file or folder that `DECO_RELEASE` names. */
  | { kind: "release"; path: string }
  | { kind: "url"; url: URL };

export const BLOCKS_FOLDER: string = join(".deco", "blocks");
export const RELEASE_FILES = ["decofile.json", "decofile.bin"];
/** The last is what deco 1.36 and older called the first. */
export const SITE_FILES = [".decofile.json", ...RELEASE_FILES, ".release.json"];

const OPERATOR_MOUNT = /^(file:\/\/)?\/app\/decofile(\/(decofile\.(json|bin))?)?$/;

/** As in deco, `.deco/blocks` beats `DECO_RELEASE`, unless that is the operator's mount. */
export function findOrigin(siteDir: string, release: string | undefined): Origin {
  if (!release) return { kind: "site" };
  const origin = parseRelease(siteDir, release.trim());
  const isMount =
    OPERATOR_MOUNT.test(release) ||
    (origin.kind === "release" && isFile(timestampFile(origin.path)));
  if (!isMount && isFolder(join(siteDir, BLOCKS_FOLDER))) {
    warn("DECO_RELEASE is ignored: .deco/blocks comes first, unless it has a timestamp.txt.");
    return { kind: "site" };
  }
  return origin;
}

export function timestampFile(releasePath: string): string {
  return join(isFolder(releasePath) ? releasePath : dirname(releasePath), "timestamp.txt");
}

function parseRelease(siteDir: string, release: string): Origin {
  const [, scheme, rest = ""] = /^([a-z][a-z\d+.-]+):\/\/(.*)$/i.exec(release) ?? [];
  const local = (path: string): Origin => {
    const inSite = resolve(siteDir, path);
    return { kind: "release", path: existsSync(inSite) ? inSite : resolve(path) };
  };
  switch (scheme?.toLowerCase()) {
    case undefined:
      return local(release);
    case "file":
    case "folder":
      return local(rest.startsWith("/") ? fileURLToPath(`file://${rest}`) : rest);
    case "http":
    case "https":
      if (!URL.canParse(release)) throw new UserError("DECO_RELEASE is not a valid URL.");
      return { kind: "url", url: new URL(release) };
    default:
      throw new UserError(
        `DECO_RELEASE starts with ${scheme}://. It takes a path, or a file, http or https URL.`,
      );
  }
}
