import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { parse } from "smol-toml";
import { CPU_LIMIT_MS, workerName, wranglerConfig } from "../../cli/build/wrangler-config.ts";
import { splitArguments } from "../../cli/commands/deploy.ts";
import { packageRoot } from "../../cli/paths.ts";
import { withinPlan } from "../../cli/runtime/wrangler.ts";
import { vitrine } from "../support/command.ts";
import { tempFolder, writeSite } from "../support/temp-site.ts";

test("the repository's wrangler.toml agrees with the generated config", () => {
  const toml = readFileSync(join(packageRoot, "wrangler.toml"), "utf8");
  const { build, ...config } = JSON.parse(JSON.stringify(parse(toml)));
  const out = /--out (\S+)/.exec(build.command)?.[1];
  const inBuildFolder = JSON.parse(JSON.stringify(config).replaceAll(`${out}/`, ""));
  assert.deepEqual(inBuildFolder, wranglerConfig(config.name, { cpuLimitMs: CPU_LIMIT_MS }));
});

test("any folder's name makes a valid Worker name", () => {
  const names = ["Loja São João", "_my.site_", "日本"].map(workerName);
  assert.deepEqual(names, ["loja-sao-joao", "my-site", "site"]);
});

test("flags that are not ours go to wrangler, wherever the site stands", () => {
  assert.deepEqual(splitArguments("--name a --dry-run site --map x=y --var K:1 L:2".split(" ")), {
    own: ["site", "--map", "x=y"],
    passed: ["--name", "a", "--dry-run", "--var", "K:1", "L:2"],
  });
});

test("a dry run packs the Worker unchanged, and names the plan and the secrets", async () => {
  const site = writeSite({ ".env": "SHOP_KEY=never-shown" });
  const before = readdirSync(site);
  const [out, packed] = [tempFolder(), tempFolder()];
  const own = ["--offline", "--out", out, "--deco-kv", "abc123"];
  const { status, stdout, stderr } = await vitrine(
    ["deploy", ...own, "--dry-run", "--name", "other", "--outdir", packed],
    { cwd: site },
  );
  assert.equal(status, 0, stderr);
  for (const binding of ["STORE", "CHANNEL", "ASSETS", "DECO_KV"]) {
    assert.ok(stdout.includes(`env.${binding}`), binding);
  }
  assert.match(stdout, /--name other.*VITRINE_TOKEN.*DECO_RELEASE_RELOAD_TOKEN.*SHOP_KEY/s);
  assert.match(stdout, /Workers Paid plan.*10 ms of CPU/s);
  const config = JSON.parse(readFileSync(join(out, "wrangler.json"), "utf8"));
  assert.ok(config.compatibility_flags.includes("global_fetch_strictly_public"));
  assert.deepEqual([config.limits, config.worker_loaders], [{ cpu_ms: 15_000 }, undefined]);
  assert.doesNotMatch(stdout + stderr, /never-shown|VITRINE_CODE_TOKEN/);
  for (const file of ["worker.js", "vitrine_bg.wasm", "build.txt"]) {
    assert.ok(readFileSync(join(packed, file)).equals(readFileSync(join(out, file))), file);
  }
  assert.deepEqual(readdirSync(site), before);
});

test("a dry run with --live-code binds the Worker Loader, and names its token", async () => {
  const out = tempFolder();
  const flags = ["--offline", "--out", out, "--live-code", "--cpu-limit", "0", "--dry-run"];
  const { status, stdout, stderr } = await vitrine(["deploy", writeSite(), ...flags]);
  assert.equal(status, 0, stderr);
  assert.match(stdout, /env\.VITRINE_LOADER +Worker Loader.*VITRINE_CODE_TOKEN/s);
  assert.equal(JSON.parse(readFileSync(join(out, "wrangler.json"), "utf8")).limits, undefined);
});

test("a CPU limit is left out only if the plan refuses it", async () => {
  const attempts = async (errors: string): Promise<unknown[]> => {
    const limits: unknown[] = [];
    await withinPlan(50, async (limit) => {
      limits.push(limit);
      return { status: limit ? 1 : 0, errors };
    });
    return limits;
  };
  const refusal = "CPU limits are not supported for the Free plan. [code: 100328]";
  assert.deepEqual(await attempts(refusal), [50, undefined]);
  assert.deepEqual(await attempts("Authentication error [code: 10000]"), [50]);
  const { stderr } = await vitrine(["deploy", "--dry-run", "--cpu-limit", "5s"]);
  assert.match(stderr, /--cpu-limit must be from 0 to 300000/);
});
