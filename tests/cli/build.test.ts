import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { contentHash } from "../../cli/hash.ts";
import { isInside } from "../../cli/paths.ts";
import type { BuildInfo } from "../../worker/bundled-site.ts";
import { getText, publish } from "../support/client.ts";
import { vitrine } from "../support/command.ts";
import { eventually } from "../support/eventually.ts";
import { buildOnce, startBuild } from "../support/prebuilt.ts";
import { page, text, writeFiles, writeSite } from "../support/temp-site.ts";

const listing = (dir: string): string[] => readdirSync(dir, { recursive: true, encoding: "utf8" });
const infoOf = (dir: string): BuildInfo => JSON.parse(readFileSync(join(dir, "build.txt"), "utf8"));

test("a build lies outside the site, and names each asset by its content", async () => {
  const site = writeSite({
    "static/tailwind.css": "p{color:red}",
    "static/img/café 1.svg": "<svg/>",
    "static/.well-known/a.txt": "a",
    "static/.DS_Store": "",
    ".env": "API_KEY=never-on-disk",
  });
  const before = listing(site);
  const { status, stdout, stderr } = await vitrine(["build", "--offline"], { cwd: site });
  assert.equal(status, 0, stderr);
  const dir = stdout.trim();
  assert.equal(isInside(site, dir), false);
  assert.deepEqual(listing(site), before);

  const { name, files, decofile, schema } = infoOf(dir);
  const asset = (hash = ""): string => readFileSync(join(dir, "assets", hash), "utf8");
  assert.equal(name, "shop");
  assert.deepEqual(
    Object.keys(files).filter((path) => !path.startsWith("/_vitrine/")),
    ["/.well-known/a.txt", "/img/café 1.svg", "/tailwind.css", "/styles.css"],
  );
  assert.deepEqual(files["/styles.css"], {
    asset: contentHash("p{color:red}"),
    type: "text/css; charset=utf-8",
  });
  assert.match(asset(files["/_vitrine/npm/htmx.org@1.9.12"]?.asset), /1\.9\.12/);
  assert.match(asset(files["/_vitrine/npm/htmx.org@1.9.12/dist/ext/sse.js"]?.asset), /EventSource/);
  assert.deepEqual(Object.keys(JSON.parse(asset(decofile))), ["site"]);
  assert.ok(JSON.parse(asset(schema)).props["site/sections/Text.tsx"]);
  for (const file of listing(dir).filter((path) => path !== "assets")) {
    assert.equal(readFileSync(join(dir, file)).includes("never-on-disk"), false, file);
  }
});

test("the id follows code and static files, and not blocks", async () => {
  const site = writeSite({ "static/a.txt": "1" });
  const first = infoOf(await buildOnce(site));
  writeFiles(site, { ".deco/blocks/New.json": text("new") });
  const second = infoOf(await buildOnce(site));
  assert.equal(second.id, first.id);
  assert.notEqual(second.decofile, first.decofile);
  writeFiles(site, { "static/a.txt": "2" });
  assert.notEqual(infoOf(await buildOnce(site)).id, first.id);
});

test("a broken block, a broken module and missing CSS warn without stopping", async () => {
  const site = writeSite({
    ".deco/blocks/Bad.json": "{,}",
    "sections/Bad.tsx": "export default <",
    "tailwind.config.ts": "export default {",
  });
  const { status, stderr } = await vitrine(["build", site, "--offline"]);
  assert.equal(status, 0, stderr);
  assert.match(stderr, /warning: \.deco\/blocks\/Bad\.json:1:2/);
  assert.match(stderr, /warning: .*sections\/Bad\.tsx:1/);
  assert.match(stderr, /warning: .*no static\/tailwind\.css.*: tailwind\.config\.ts:1: /);
});

test("one build runs as two Workers on one store, and again after SIGKILL", async (t) => {
  const build = await buildOnce(writeSite({}, { Home: page("/", text("first")) }));
  const env = { DECO_RELEASE_RELOAD_TOKEN: "write" };
  const server = await startBuild(build, { env, others: [{}] });
  t.after(server.kill);
  await publish(server.url, "write", { Home: page("/", text("second")) });
  await eventually(async () => assert.match(await getText(`${server.urls[1]}/`), /second/));
  await server.kill();

  const again = await startBuild(build, { stateDir: server.stateDir });
  t.after(again.kill);
  assert.match(await getText(`${again.url}/`), /second/);
});
