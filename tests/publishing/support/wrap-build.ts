import { cpSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { INFO_FILE, WASM_FILE, WORKER_FILE } from "../../../cli/build/layout.ts";
import { tempFolder } from "../../support/temp-site.ts";

/** A copy of a build whose entry is `wrapper`, which imports the real one as `built-worker`. */
export async function wrapBuild(buildDir: string, wrapper: URL): Promise<string> {
  const dir = tempFolder();
  cpSync(buildDir, dir, { recursive: true });
  await build({
    entryPoints: [fileURLToPath(wrapper)],
    outfile: join(dir, WORKER_FILE),
    alias: { "built-worker": join(buildDir, WORKER_FILE) },
    external: [`./${WASM_FILE}`, `./${INFO_FILE}`, "node:*", "cloudflare:*"],
    bundle: true,
    format: "esm",
    logLevel: "error",
  });
  return dir;
}
