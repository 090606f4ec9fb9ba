import { join } from "node:path";
import { root, run, step } from "./run.ts";
import { cargoForWasm } from "./toolchain.ts";

const DENY = ["--", "-D", "warnings"];
const tool = (path: string, args: string[]) =>
  run(process.execPath, [join(root, "node_modules", path), ...args]);

step("rustfmt");
run("cargo", ["fmt", "--all", "--check"]);
step("clippy, for the host");
run("cargo", ["clippy", "--workspace", "--all-targets", "--locked", ...DENY]);
step("clippy, for Wasm");
cargoForWasm("clippy", ["--lib", "--tests", "--locked", ...DENY]);
step("Biome");
tool("@biomejs/biome/bin/biome", ["ci", "--error-on-warnings", "."]);
step("tsc");
tool("typescript/bin/tsc", ["-p", "."]);
