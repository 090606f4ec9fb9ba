// Builds a crate into the two files that the site bundler takes: the Wasm module and its glue.

import { createHash } from "node:crypto";
import { copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, type Plugin, transform } from "esbuild";
import { applyEdits } from "../cli/bundle/edits.ts";
import { findTokens } from "../cli/bundle/tokens.ts";
import { root, run, step } from "./run.ts";
import { buildBinder, cargoForWasm, TARGET, wasmTargetDir } from "./toolchain.ts";

const WASM = "vitrine_bg.wasm";
const STRINGS = join(root, "scripts/glue-strings.ts");
const FEATURES = [
  "bulk-memory",
  "exception-handling",
  "multivalue",
  "mutable-globals",
  "nontrapping-float-to-int",
  "reference-types",
  "sign-ext",
  "simd",
].map((feature) => `--enable-${feature}`);

const OPTIMISATIONS = ["-O2", "--strip-debug", "--strip-producers"];

export interface EngineBuild {
  crate: string;
  out: string;
  /** Little optimisation, for the edit-and-run loop. */
  quick: boolean;
}

export async function buildEngine({ crate, out, quick }: EngineBuild): Promise<void> {
  const profile = quick ? "quick" : "release";
  const binding = buildBinder();
  step(`Compiling ${crate} to Wasm (a few minutes the first time)`);
  cargoForWasm("build", ["--package", crate, "--profile", profile, "--locked"]);
  const binder = await binding;
  const compiled = join(wasmTargetDir, TARGET, profile, `${crate.replaceAll("-", "_")}.wasm`);

  const inputs = [compiled, STRINGS, join(root, "scripts/engine.ts")];
  const digest = inputs
    .reduce((hash, file) => hash.update(readFileSync(file)), createHash("sha256"))
    .digest("hex");
  const stamp = join(out, "stamp");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return;

  const bound = join(wasmTargetDir, "bound", crate);
  run(binder, [compiled, bound]);
  if (!quick) {
    step("Optimising the Wasm module");
    const wasmOpt = join(root, "node_modules/binaryen/bin/wasm-opt");
    run(process.execPath, [
      wasmOpt,
      ...OPTIMISATIONS,
      ...FEATURES,
      join(bound, WASM),
      "-o",
      join(bound, WASM),
    ]);
  }
  const glue = await asFactory(join(bound, "vitrine.js"));
  mkdirSync(out, { recursive: true });
  copyFileSync(join(bound, WASM), join(out, WASM));
  writeFileSync(join(out, "vitrine.js"), glue);
  writeFileSync(stamp, digest);
}

/**
 * wasm-bindgen's glue makes one instance, when it is imported. Wrapped in a function it makes one
 * for each call, so that an instance that has trapped can be left behind whole.
 */
async function asFactory(glue: string): Promise<string> {
  const { code: strings } = await transform(readFileSync(STRINGS, "utf8"), { loader: "ts" });
  const withoutImport: Plugin = {
    name: "without-import",
    setup({ onLoad }) {
      onLoad({ filter: /vitrine\.js$/ }, () => ({ contents: withoutWasmImport(glue) + strings }));
    },
  };
  const { outputFiles } = await build({
    entryPoints: [glue],
    absWorkingDir: root,
    bundle: true,
    format: "iife",
    globalName: "engine",
    plugins: [withoutImport],
    write: false,
  });
  return `import wasmModule from "./${WASM}";
export function instantiate(vitrineHost) {
${outputFiles[0]?.text}
return { ...engine };
}
`;
}

function withoutWasmImport(glue: string): string {
  const code = readFileSync(glue, "utf8");
  const statement = findTokens(code, ["import", "source", "wasmModule", "from", null]);
  if (!statement) throw new Error(`${glue} no longer imports the Wasm module as wasmModule`);
  return applyEdits(code, [{ ...statement, text: "" }]);
}
