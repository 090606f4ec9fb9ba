import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join } from "node:path";
import { test } from "node:test";
import { buildSync } from "esbuild";
import { packageRoot } from "../../cli/paths.ts";

const read = (path: string) => readFileSync(join(packageRoot, path), "utf8");
const manifest = JSON.parse(read("package.json"));
const listing = execSync("npm pack --dry-run --json --ignore-scripts", { cwd: packageRoot });
const [{ files }] = Object.values<{ files: { path: string }[] }>(JSON.parse(String(listing)));
const packed = files.map(({ path }) => path);

test("the package carries all that is built, so that its users need no Rust", () => {
  const built = [
    "dist/engine/vitrine_bg.wasm",
    "dist/engine/vitrine.js",
    "dist/library/library.js",
  ];
  for (const path of [...built, manifest.bin.vitrine, "dist/client.js", "worker/entry.ts"]) {
    assert.ok(packed.includes(path), path);
  }
});

test("the command imports only what the package depends on", () => {
  const { metafile } = buildSync({
    absWorkingDir: packageRoot,
    entryPoints: [manifest.bin.vitrine],
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
    metafile: true,
    write: false,
  });
  const imports = Object.values(metafile.outputs).flatMap((output) => output.imports);
  const names = imports.map(({ path }) => /^(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? path);
  const packages = new Set(names.filter((name) => !isBuiltin(name)));
  assert.ok(packages.has("esbuild"));
  assert.deepEqual(
    [...packages].filter((name) => !manifest.dependencies[name]),
    [],
  );
});
