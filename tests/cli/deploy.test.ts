import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { parse } from "smol-toml";
import { workerName, wranglerConfig } from "../../cli/build/wrangler-config.ts";
import { splitArguments } from "../../cli/commands/deploy.ts";
import { packageRoot } from "../../cli/paths.ts";
import { vitrine } from "../support/command.ts";
import { tempFolder, writeSite } from "../support/temp-site.ts";

test("the repository's wrangler.toml agrees with the generated config", () => {
  const toml = readFileSync(join(packageRoot, "wrangler.toml"), "utf8");
  const { build, ...config } = JSON.parse(JSON.stringify(parse(toml)));
  const out = /--out (\S+)/.exec(build.command)?.[1];
  const inBuildFolder = JSON.parse(JSON.stringify(config).replaceAll(`${out}/`, ""));
  assert.deepEqual(inBuildFolder, wranglerConfig(config.name));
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
  assert.doesNotMatch(stdout + stderr, /never-shown/);
  for (const file of ["worker.js", "vitrine_bg.wasm", "build.txt"]) {
    assert.ok(readFileSync(join(packed, file)).equals(readFileSync(join(out, file))), file);
  }
  assert.deepEqual(readdirSync(site), before);
});
