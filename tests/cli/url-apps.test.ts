import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import { WORKER_FILE } from "../../cli/build/layout.ts";
import { getText, openSocket, publish } from "../support/client.ts";
import { type RunningCommand, startServer, vitrine } from "../support/command.ts";
import { eventually } from "../support/eventually.ts";
import { startBuild } from "../support/prebuilt.ts";
import { blockFiles, tempFolder, writeFiles, writeSite } from "../support/temp-site.ts";
import { HUB_FILES, hub, serveApps } from "../support/url-app.ts";

const apps = await serveApps();
const BLOCKS = {
  quotes: { __resolveType: "decohub/apps/quotes.ts", author: "Ada" },
  Quote: { __resolveType: "quotes/sections/Quote.tsx", saying: "hello" },
};
const NOT_BUILT = /the app &#34;quotes.* is not in this build.*vitrine push --code/;

async function formOf(url: string, key: string): Promise<string> {
  const { schema } = JSON.parse(await getText(`${url}/live/_meta`));
  const [props] = schema.definitions[btoa(key)]?.allOf ?? [];
  return JSON.stringify(schema.definitions[props?.$ref.split("/").at(-1)] ?? null);
}

describe("an app by URL under dev", () => {
  const site = writeSite(HUB_FILES, { decohub: hub() });
  let server: RunningCommand;
  const preview = (block: string): Promise<string> =>
    getText(`${server.url}/live/previews/${block}`);

  before(async () => {
    const env = { DECO_RELEASE_RELOAD_TOKEN: "write" };
    server = await startServer("dev", site, { env, mayDownload: true });
  });
  after(() => server.kill());

  test("in a draft, it loads nothing and its blocks say why", async (t) => {
    const socket = await openSocket(server.url);
    t.after(socket.close);
    socket.send({ type: "draft", key: "d", blocks: { ...BLOCKS, decohub: hub(apps.quotes) } });
    await socket.next();
    socket.send({ key: "q", url: "/live/previews/Quote" });
    assert.ok((await socket.next()).error);
    assert.deepEqual(apps.requests, []);
  });

  test("in a published block, it loads nothing, even in a rebuild", async () => {
    await publish(server.url, "write", { ...BLOCKS, decohub: hub(apps.quotes) });
    assert.match(await preview("Quote"), NOT_BUILT);
    writeFiles(site, { "sections/New.tsx": "export default () => <p>new</p>" });
    await eventually(async () => assert.match(await preview("site/sections/New.tsx"), /<p>new/));
    assert.match(await preview("Quote"), NOT_BUILT);
    assert.deepEqual(apps.requests, []);
  });

  test("in the site's files, it is picked up, with its import map and its forms", async () => {
    const small = { name: "small", importUrl: `${apps.origin}/small/mod.ts` };
    const blocks = {
      decohub: hub(apps.quotes, { __resolveType: "Small entry" }),
      "Small entry": small,
      small: { __resolveType: "decohub/apps/small.ts" },
      Note: { __resolveType: "small/sections/Note.tsx", note: "noted" },
    };
    writeFiles(site, blockFiles(blocks));
    await eventually(async () => assert.match(await preview("Quote"), /<q>hello! by Ada<\/q>/));
    assert.match(await preview("Note"), /<i>noted<\/i>/);
    await eventually(async () =>
      assert.match(await formOf(server.url, "quotes/sections/Quote.tsx"), /What was said/),
    );
    assert.match(await formOf(server.url, "decohub/apps/quotes.ts"), /author/);
    assert.match(await formOf(server.url, "small/sections/Note.tsx"), /note/);
  });

  test("another version, once published, does not run as the bundled one", async () => {
    const importUrl = `${apps.origin}/latest/apps/quotes.ts?v=2`;
    await publish(server.url, "write", { decohub: hub({ name: "quotes", importUrl }) });
    assert.match(await preview("Quote"), NOT_BUILT);
  });
});

test("a build ships the app, and one that cannot be had costs only its own blocks", async (t) => {
  const broken = ["absent", "throws"].map((name) => ({
    name,
    importUrl: `${apps.origin}/${name}.ts`,
  }));
  const site = writeSite(HUB_FILES, {
    ...BLOCKS,
    decohub: hub(...broken, apps.quotes, { importUrl: 7 }),
    absent: { __resolveType: "decohub/apps/absent.ts" },
    throws: { __resolveType: "decohub/apps/throws.ts" },
  });
  const out = tempFolder();
  const { status, stderr } = await vitrine(["build", site, "--out", out]);
  assert.equal(status, 0, stderr);
  assert.match(stderr, /decohub's apps: cannot import ".*absent\.ts".*404/);
  assert.match(stderr, /"decohub": apps\.3 is left out/);

  const server = await startBuild(out, { env: { VITRINE_MODE: "dev" } });
  t.after(server.kill);
  assert.match(await getText(`${server.url}/live/previews/Quote`), /<q>hello! by Ada<\/q>/);
  const catalog = JSON.parse(await getText(`${server.url}/live/catalog`));
  const errorOf = (id: string): string =>
    catalog.apps.find(({ block }: { block: string }) => block === id).error;
  assert.match(errorOf("absent"), /cannot download.*404/);
  assert.match(errorOf("throws"), /broke on import/);
});

test("two apps in one folder each have their own import map", async (t) => {
  const entry = (name: string, mark: string): object => ({
    name,
    importUrl: `${apps.origin}/pair/${name}.ts`,
    importMap: { imports: { mark } },
  });
  const site = writeSite(HUB_FILES, {
    decohub: hub(entry("left", "/mark.ts"), entry("right", "/query.ts")),
    left: { __resolveType: "decohub/apps/left.ts" },
    right: { __resolveType: "decohub/apps/right.ts" },
  });
  const server = await startServer("dev", site, { mayDownload: true });
  t.after(server.kill);
  assert.equal(await getText(`${server.url}/live/invoke/left/loaders/mark.ts`), '"!"');
  assert.equal(await getText(`${server.url}/live/invoke/right/loaders/mark.ts`), '"?"');
});

test("a decofile from DECO_RELEASE does not choose code", async () => {
  const release = tempFolder({ "decofile.json": { decohub: hub(apps.quotes) } });
  const out = tempFolder();
  const env = { DECO_RELEASE: pathToFileURL(join(release, "decofile.json")).href };
  const { status } = await vitrine(["build", writeSite(HUB_FILES, null), "--out", out], { env });
  assert.equal(status, 0);
  assert.ok(!readFileSync(join(out, WORKER_FILE), "utf8").includes("quotes/sections"));
});
