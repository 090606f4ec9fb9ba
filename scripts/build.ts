// Builds all that the package ships, into dist/. Each step is quick when nothing has changed.

import { chmodSync, cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { build } from "esbuild";
import { buildEngine } from "./engine.ts";
import { root, step } from "./run.ts";

const dist = join(root, "dist");
const { values } = parseArgs({
  options: {
    quick: { type: "boolean", default: false },
    "no-engine": { type: "boolean", default: false },
    crate: { type: "string" },
    out: { type: "string" },
  },
});

async function buildCommand(): Promise<void> {
  step("Building the vitrine command");
  rmSync(join(dist, "cli"), { recursive: true, force: true });
  await build({
    absWorkingDir: root,
    entryPoints: ["cli/main.ts"],
    outdir: join(dist, "cli"),
    bundle: true,
    splitting: true,
    packages: "external",
    platform: "node",
    format: "esm",
    target: "node20",
  });
  chmodSync(join(dist, "cli/main.js"), 0o755);
}

/** What the Worker serves under /_vitrine/. */
async function buildBrowserFiles(): Promise<void> {
  step("Building the library");
  await build({
    absWorkingDir: root,
    entryPoints: [
      { in: "worker/public/starter.css", out: "starter" },
      { in: "worker/library/main.tsx", out: "library" },
    ],
    outdir: join(dist, "library"),
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
  });
  cpSync(join(root, "worker/samples/pictures"), join(dist, "library/samples"), { recursive: true });
}

/** `vitrine-edge/client`. */
async function buildClient(): Promise<void> {
  await build({
    absWorkingDir: root,
    entryPoints: ["worker/client/index.ts"],
    outfile: join(dist, "client.js"),
    bundle: true,
    format: "esm",
    target: "es2022",
  });
}

if (!values["no-engine"]) {
  const { crate = "vitrine", out = join(dist, "engine"), quick } = values;
  await buildEngine({ crate, out, quick });
}
await Promise.all([buildCommand(), buildBrowserFiles(), buildClient()]);
