import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { vitrine } from "../support/command.ts";
import { tempFolder, writeSite } from "../support/temp-site.ts";

test("every command that the help lists has help of its own", async () => {
  const { stdout } = await vitrine(["--help"]);
  const names = Array.from(stdout.matchAll(/^ {2}(\w+) /gm), ([, name]) => name as string);
  assert.deepEqual(names, [
    "dev",
    "build",
    "serve",
    "deploy",
    "push",
    "pull",
    "check",
    "export",
    "new",
  ]);
  for (const name of names) {
    const help = await vitrine([name, "--help"]);
    assert.equal(help.status, 0);
    assert.match(help.stdout, new RegExp(`vitrine ${name} `));
  }
});

test("a mistake gets one line that names it", async () => {
  const site = writeSite();
  const mistakes: [string[], RegExp][] = [
    [["run"], /"run" is not a command/],
    [["dev", site, "--prot", "1"], /Unknown option --prot/],
    [["dev", site, "--port", "80a"], /--port must be a number/],
    [["dev", site, "--state", "--offline"], /--state needs a value/],
    [["build", site, "--map", "apps/"], /--map takes PREFIX=DIR/],
    [["build", site, "--engine", site], /has no vitrine_bg\.wasm/],
    [["build", join(site, "typo")], /typo does not exist/],
    [["build", tempFolder()], /is not a deco site/],
    [["export", site], /--out DIR/],
    [["push", site, "--url", "shop"], /--url must start with/],
  ];
  for (const [args, cause] of mistakes) {
    const { status, stderr } = await vitrine(args);
    assert.equal(status, 1);
    assert.match(stderr, /^error: .*\n$/);
    assert.match(stderr, cause);
  }
});
