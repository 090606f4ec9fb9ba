// The part of the `Deno` global that sites and apps use while they serve a request.

import { inspect } from "node:util";
import { readDirSync, readFileSync, readTextFileSync, SITE_ROOT, statSync } from "./data-files.ts";
import { env } from "./deno-env.ts";
import { errors } from "./deno-errors.ts";

/** Libraries test for `openKv` and others before they use them, so those stay undefined. */
const UNSUPPORTED = [
  "Command",
  "connect",
  "execPath",
  "exit",
  "listen",
  "makeTempDir",
  "mkdir",
  "open",
  "remove",
  "removeSync",
  "serve",
  "upgradeWebSocket",
  "writeFile",
  "writeTextFile",
  "writeTextFileSync",
];

function unsupported(name: string): () => never {
  // Not an arrow, since some are called with `new`.
  function refuse(): never {
    throw new errors.NotSupported(`Deno.${name} is not available in a Worker`);
  }
  return refuse;
}

const granted = (): { state: "granted" } => ({ state: "granted" });

export const Deno = {
  ...Object.fromEntries(UNSUPPORTED.map((name) => [name, unsupported(name)])),
  env,
  errors,
  inspect,
  args: [] as string[],
  noColor: true,
  build: { os: "linux", arch: "x86_64", target: "x86_64-unknown-linux-gnu", vendor: "unknown" },
  version: { deno: "2.0.0", v8: "", typescript: "" },
  permissions: { query: async () => granted(), querySync: granted },
  cwd: (): string => SITE_ROOT,
  readTextFileSync,
  readFileSync,
  readDirSync,
  statSync,
  readTextFile: async (path: string | URL) => readTextFileSync(path),
  readFile: async (path: string | URL) => readFileSync(path),
  stat: async (path: string | URL) => statSync(path),
  async *readDir(path: string | URL) {
    yield* readDirSync(path);
  },
};
