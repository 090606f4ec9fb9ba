// Runs the tests: `rust` on the host, `wasm` under wasm-bindgen-test, and `node` on workerd and in
// Chromium. With no argument, all three.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { buildEngine } from "./engine.ts";
import { installSystemPackages, output, root, run, step } from "./run.ts";
import { cargoForWasm, wasmTestRunner } from "./toolchain.ts";

const BROWSERS = ["chromium", "chromium-browser", "google-chrome"];

const suites: Record<string, () => void | Promise<void>> = {
  rust: () => run("cargo", ["test", "--locked"]),

  wasm() {
    cargoForWasm("test", ["--lib", "--locked"], {
      CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUNNER: wasmTestRunner(),
    });
  },

  async node() {
    if (!process.env.CHROMIUM && !BROWSERS.some((name) => output(name, ["--version"]))) {
      const advice = "The browser tests need Chromium on PATH, or its path in CHROMIUM.";
      installSystemPackages(["chromium", "fonts-liberation"], advice);
    }
    await buildEngine({
      crate: "custom-sections",
      out: join(root, "target/custom-engine"),
      quick: false,
    });
    const files = readdirSync(join(root, "tests"), { recursive: true, encoding: "utf8" });
    const tests = files
      .filter((file) => file.endsWith(".test.ts"))
      .map((file) => join("tests", file));
    run(process.execPath, [
      "--import",
      "tsx",
      "--test",
      "--test-reporter=spec",
      "--test-concurrency=2",
      ...tests.sort(),
    ]);
  },
};

const wanted = process.argv.slice(2);
for (const [name, suite] of Object.entries(suites)) {
  if (wanted.length > 0 && !wanted.includes(name)) continue;
  step(`Running the ${name} tests`);
  await suite();
}
