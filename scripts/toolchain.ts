// Finds a Rust that can build the engine. Panics unwind only if the standard library is rebuilt,
// so the compiler needs its sources, but no prebuilt Wasm target.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { constants, setPriority } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { cacheDir } from "../cli/paths.ts";
import { fail, installSystemPackages, output, root, run, step } from "./run.ts";

export const TARGET = "wasm32-unknown-unknown";
const EXE = process.platform === "win32" ? ".exe" : "";
const TEST_RUNNER = "wasm-bindgen-test-runner";
const DEBIAN_BIN = "/usr/bin";
const DEBIAN_PACKAGES = ["rustc-web", "cargo-web", "rust-web-src", "rust-web-clippy"];

function hasSources(rustc: string): boolean {
  const sysroot = output(rustc, ["--print", "sysroot"]);
  return !!sysroot && existsSync(join(sysroot, "lib/rustlib/src/rust/library/std"));
}

function requireRust(): void {
  if (!output("rustc", ["--version"])) fail("Rust is not on PATH. Install it with rustup first.");
}

/** The folder of a compiler that has its sources; undefined means the one on PATH. */
function findCompiler(): string | undefined {
  requireRust();
  if (hasSources("rustc")) return undefined;
  if (hasSources(join(DEBIAN_BIN, "rustc"))) return DEBIAN_BIN;
  step("Adding the rust-src component");
  output("rustup", ["component", "add", "rust-src"]);
  if (hasSources("rustc")) return undefined;
  installSystemPackages(
    DEBIAN_PACKAGES,
    "Rust's sources are missing. Run: rustup component add rust-src",
  );
  return DEBIAN_BIN;
}

function findLinker(): string {
  const libraries = output("rustc", ["--print", "target-libdir"]) ?? "";
  const bundled = join(dirname(libraries), "bin", `rust-lld${EXE}`);
  if (existsSync(bundled)) return bundled;
  if (!output("wasm-ld", ["--version"])) {
    installSystemPackages(
      ["lld"],
      "No Wasm linker was found. Install lld, which provides wasm-ld.",
    );
  }
  return "wasm-ld";
}

/** Starts building scripts/bind, and gives its path when that is done. */
export async function buildBinder(): Promise<string> {
  requireRust();
  const targetDir = join(root, "target", "bind");
  const args = ["build", "--package", "bind", "--locked", "--quiet", "--target-dir", targetDir];
  const env = { ...process.env, CARGO_PROFILE_DEV_DEBUG: "false", CARGO_INCREMENTAL: "0" };
  const cargo = spawn("cargo", args, { cwd: root, stdio: "inherit", env });
  // The engine's last step uses one core, which leaves the other for this.
  if (cargo.pid) setPriority(cargo.pid, constants.priority.PRIORITY_LOW);
  const [status] = await once(cargo, "exit");
  if (status !== 0) fail(`Failed: cargo ${args.join(" ")}`);
  return join(targetDir, "debug", `bind${EXE}`);
}

/** The path of wasm-bindgen's test runner, at the version that the crate is locked to. */
export function wasmTestRunner(): string {
  const lock = readFileSync(join(root, "Cargo.lock"), "utf8");
  const version = /name = "wasm-bindgen"\s+version = "(.+)"/.exec(lock)?.[1] ?? "";
  if (output("wasm-bindgen", ["--version"])?.split(" ")[1] === version) return TEST_RUNNER;
  const home = join(cacheDir(), `wasm-bindgen-${version}`);
  const runner = join(home, "bin", TEST_RUNNER + EXE);
  if (!existsSync(runner)) {
    step(`Building ${TEST_RUNNER} ${version} (once, a few minutes)`);
    const wanted = ["wasm-bindgen-cli", "--version", version, "--bin", TEST_RUNNER];
    run("cargo", ["install", ...wanted, "--debug", "--root", home]);
  }
  return runner;
}

/** Runs `cargo <command>` for the Wasm target. */
export function cargoForWasm(command: string, args: string[], env: NodeJS.ProcessEnv = {}): void {
  const bin = findCompiler();
  const flags = [
    "-Cpanic=unwind",
    "-Clinker-flavor=wasm-ld",
    "-Ctarget-feature=+simd128",
    // Source paths would only add size, and tell where the module was built.
    "-Zlocation-detail=none",
  ];
  const cargo = bin ? join(bin, "cargo") : "cargo";
  run(cargo, [command, "--target", TARGET, "-Zbuild-std=std,panic_unwind", ...args], {
    env: {
      ...process.env,
      ...(bin && { RUSTC: join(bin, "rustc"), PATH: bin + delimiter + process.env.PATH }),
      RUSTC_BOOTSTRAP: "1",
      CARGO_TARGET_DIR: wasmTargetDir,
      CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: findLinker(),
      CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS: flags.join(" "),
      ...env,
    },
  });
}

/** Apart from the host's, since the two may come from different compilers. */
export const wasmTargetDir = join(root, "target", "wasm");
