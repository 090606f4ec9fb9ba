import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { INFO_FILE, WORKER_FILE } from "../../cli/build/layout.ts";
import { contentHash } from "../../cli/hash.ts";
import { tempFolder } from "./temp-site.ts";

/** A copy of a build with other code, as a build made now. It is much quicker than bundling. */
export function editedBuild(dir: string, edit: (code: string) => string): string {
  const copy = tempFolder();
  cpSync(dir, copy, { recursive: true });
  const code = edit(readFileSync(join(dir, WORKER_FILE), "utf8"));
  const info = JSON.parse(readFileSync(join(dir, INFO_FILE), "utf8"));
  writeFileSync(join(copy, WORKER_FILE), code);
  writeFileSync(
    join(copy, INFO_FILE),
    JSON.stringify({ ...info, id: contentHash(code), builtAt: Date.now() }),
  );
  return copy;
}
