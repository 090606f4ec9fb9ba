import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { DecofileClient } from "../../cli/decofile/client.ts";
import { loadDecofile } from "../../cli/decofile/load.ts";
import { PublishSaver } from "../../cli/dev/publish-saver.ts";
import { ReplacedWarnings } from "../../cli/runtime/replaced.ts";
import { startSiteServer } from "../../cli/runtime/site-server.ts";
import { SAVES_PATH, type Saves } from "../../worker/dev/saves.ts";
import { held, history, post } from "../publishing/support/api.ts";
import { getText, publish } from "../support/client.ts";
import { startServer, vitrine } from "../support/command.ts";
import { eventually } from "../support/eventually.ts";
import { watchFiles } from "../support/files.ts";
import { blockFiles, tempFolder, text, writeFiles, writeSite } from "../support/temp-site.ts";
import { HUB_FILES, hub, serveApps } from "../support/url-app.ts";

const apps = await serveApps();
const fileOf = (id: string): string => `.deco/blocks/${id}.json`;

const unsavedAt = async (url: string): Promise<string[]> =>
  (JSON.parse(await getText(url + SAVES_PATH)) as Saves).unsaved.flatMap(({ ids }) => ids);

test("dev --write", async (t) => {
  const site = writeSite(HUB_FILES, { Top: text("first"), Old: text("old"), Hub: hub() });
  const server = await startServer("dev", site, { args: ["--write"], mayDownload: true });
  t.after(server.kill);
  const { url } = server;
  const send = (blocks: Record<string, object | null>): Promise<string> => publish(url, "", blocks);
  const onDisk = (id: string): unknown => JSON.parse(readFileSync(join(site, fileOf(id)), "utf8"));
  const saved = (id: string, block: object): Promise<void> =>
    eventually(() => assert.deepEqual(onDisk(id), block));
  const logs = (pattern: RegExp): Promise<void> =>
    eventually(() => assert.match(server.logs(), pattern));
  const { revision: first } = await held(url);

  await t.test("saves a publish, a deletion and a rollback, with no token", async () => {
    const changed = watchFiles(site);
    await send({ Top: text("second"), New: text("new"), Old: null });
    await logs(/Saved \.deco\/blocks\/New\.json/);
    assert.deepEqual(changed(), ["New", "Old", "Top"].map(fileOf));
    assert.deepEqual(
      [onDisk("Top"), existsSync(join(site, fileOf("Old")))],
      [text("second"), false],
    );
    await post(`${url}/.decofile/rollback`, { revision: first }, { authorization: "" });
    await logs(/Deleted \.deco\/blocks\/New\.json/);
    await saved("Old", text("old"));
    await saved("Top", text("first"));
  });

  await t.test("sends nothing back, and leaves a file that was edited by hand alone", async () => {
    const before = (await history(url)).length;
    for (let turn = 0; turn < 20; turn++) await send({ Top: text(`turn ${turn}`) });
    await saved("Top", text("turn 19"));
    const isScratch = (name: string): boolean => name.includes(".vitrine-");
    const names = () => readdirSync(site, { recursive: true, encoding: "utf8" });
    await eventually(() => assert.deepEqual(names().filter(isScratch), []));
    writeFiles(site, { [fileOf("Old")]: ` ${JSON.stringify(text("by hand"))}` });
    const changed = watchFiles(site);
    await logs(/Published Old/);
    await send({ Top: text("last") });
    await saved("Top", text("last"));
    assert.equal((await history(url)).length, before + 22);
    assert.deepEqual(server.logs().match(/^Published .*/gm), ["Published Old"]);
    await eventually(() => assert.deepEqual(changed(), [fileOf("Top")]));
  });

  await t.test("keeps the text of a broken file", async () => {
    writeFiles(site, { [fileOf("Old")]: '{"half": ' });
    await eventually(async () => assert.match(await getText(`${url}/.decofile`), /unreadable/));
    await send({ Old: text("over it") });
    await logs(/"Old" is published, but not saved: its file cannot be read/);
    assert.equal(readFileSync(join(site, fileOf("Old")), "utf8"), '{"half": ');
  });

  await t.test("saves no app's URL, says so once, and saves the rest", async () => {
    await send({ Hub: hub(apps.quotes), Top: text("beside") });
    await saved("Top", text("beside"));
    await send({ Top: text("after") });
    await saved("Top", text("after"));
    assert.deepEqual(onDisk("Hub"), hub());
    assert.equal(server.logs().match(/"Hub" is published, but not.*allow-remote-code/g)?.length, 1);
    assert.deepEqual(apps.requests, []);
  });

  await t.test("tells the library what is not saved, after a restart too", async () => {
    assert.deepEqual(await unsavedAt(url), ["Old", "Hub"]);
    writeFiles(site, { ".env": "GREETING=hello" });
    await logs(/Restarted/);
    assert.deepEqual(await unsavedAt(url), ["Old", "Hub"]);
  });

  await t.test("brings a deleted file back as it was", async () => {
    const file = fileOf("By hand");
    const content = '\uFEFF{\r\n\t"list": [1, 2]\r\n}';
    writeFiles(site, { [file]: content });
    await logs(/Published By hand/);
    await send({ "By hand": null });
    await logs(/Deleted .*By hand/);
    await send({ "By hand": { list: [1, 2] } });
    await logs(/Saved .*By.*hand/);
    assert.equal(readFileSync(join(site, file), "utf8"), content);
    await send({ "By hand": null });
    await eventually(() => assert.ok(!existsSync(join(site, file))));
  });

  await t.test("saves a publish that undoes a file's edit at once", async () => {
    const isHeld = async (id: string) => (await getText(`${url}/.decofile`)).includes(`"${id}"`);
    for (const id of ["Brief1", "Brief2", "Brief3", "Brief4"]) {
      writeFiles(site, blockFiles({ [id]: text("brief") }));
      await eventually(async () => assert.ok(await isHeld(id)));
      await send({ [id]: null });
      await eventually(() => assert.ok(!existsSync(join(site, fileOf(id)))));
    }
  });

  await t.test("never lets a file replace a publish without a word", async () => {
    const warnings = (): number => server.logs().match(/"Top" is published, but/g)?.length ?? 0;
    for (let turn = 0; turn < 16; turn++) {
      const before = warnings();
      writeFiles(site, blockFiles({ Top: text(`file ${turn}`) }));
      await sleep(turn * 2);
      await send({ Top: text(`publish ${turn}`) });
      const winner = await eventually(async () => {
        const { Top } = JSON.parse(await getText(`${url}/.decofile`));
        assert.deepEqual(Top, onDisk("Top"));
        return Top.text;
      });
      if (winner === `publish ${turn}`) continue;
      await eventually(() => assert.ok(warnings() > before));
      assert.ok((await unsavedAt(url)).includes("Top"));
    }
  });

  await t.test("does not overwrite a file that changed since it was last sent", async (t) => {
    // A copy that no watcher follows stands for the moment before the watcher's news.
    const copy = tempFolder(blockFiles({ Top: text("sent"), Hub: hub(apps.quotes) }));
    const { blocks } = await loadDecofile({ kind: "site" }, { dir: copy, offline: true });
    writeFiles(copy, blockFiles({ Top: text("by hand") }));
    const printed = t.mock.method(console, "error", () => {});
    const done = await new PublishSaver(copy, new DecofileClient(url, ""), false).save(blocks);
    assert.deepEqual([...done.keys()], ["Old", "site"]);
    assert.match(readFileSync(join(copy, fileOf("Top")), "utf8"), /by hand/);
    assert.match(
      String(printed.mock.calls.at(-1)?.arguments),
      /"Top".*its file was changed meanwhile/,
    );
  });

  await t.test("saves what came just before Ctrl+C, which npm sends again", async () => {
    await send({ Top: text("at the end") });
    // A terminal signals the whole process group.
    process.kill(-server.pid, "SIGINT");
    await sleep(1);
    process.kill(server.pid, "SIGINT");
    assert.equal((await server.exited).status, 0);
    assert.deepEqual(onDisk("Top"), text("at the end"));
    await assert.rejects(fetch(`${url}/health`));
  });
});

test("a publish that cannot be written is told of, and saved once it can be", async (t) => {
  const site = writeSite({ "decofile.json": { Top: text("first") } }, null);
  const args = ["--write", "--state", tempFolder()];
  const server = await startServer("dev", site, { args });
  t.after(server.kill);
  const read = (): string => readFileSync(join(site, "decofile.json"), "utf8");
  const first = read();
  writeFiles(site, { "decofile.json": "{" });
  await publish(server.url, "", { Top: text("second") });
  await eventually(async () => assert.deepEqual(await unsavedAt(server.url), ["Top"]));
  writeFiles(site, { "decofile.json": first });
  await eventually(async () => assert.deepEqual(await unsavedAt(server.url), []));
  assert.match(read(), /second/);

  await t.test("and one that git has undone since does not come back from --state", async (t) => {
    await publish(server.url, "", { Top: text("first") });
    await eventually(() => assert.equal(read(), first));
    await publish(server.url, "", { Top: text("third") });
    await server.stop();
    assert.match(read(), /third/);
    writeFiles(site, { "decofile.json": first });
    const again = await startServer("dev", site, { args });
    t.after(again.kill);
    assert.match(await getText(`${again.url}/.decofile`), /first/);
    await again.stop();
    assert.equal(read(), first);
    assert.match(again.logs(), /replaced 1 published block:\n {2}Top\n.*--revision \w{32} --only/s);
  });
});

test("a list of replaced blocks that the engine has cut says so", (t) => {
  const printed = t.mock.method(console, "error", () => {});
  const warnings = new ReplacedWarnings("/shop");
  const blocks = Array.from({ length: 100 }, (_, index) => `Block ${index}`);
  warnings.take(JSON.stringify({ code: "replaced", blocks, revision: "abc" }));
  warnings.printFor("http://127.0.0.1:8000");
  assert.match(String(printed.mock.calls[0]?.arguments), /at least 100 .*For the rest/s);
});

test("with --allow-remote-code, a published app is saved and bundled", async (t) => {
  const site = writeSite(HUB_FILES, { Hub: hub() });
  const args = ["--write", "--allow-remote-code"];
  const server = await startServer("dev", site, { args, mayDownload: true });
  t.after(server.kill);
  await publish(server.url, "", { Hub: hub(apps.quotes) });
  await eventually(() => assert.match(server.logs(), /Saved .*Hub\.json.*Restarted/s));
  assert.ok(apps.requests.includes("/v1/sections/Quote.tsx"));
});

test("no setting opens writes without --write, and a replaced publish is named", async (t) => {
  const settings = `VITRINE_WRITES_FILES=true\nDECO_RELEASE_RELOAD_TOKEN=write`;
  const site = writeSite({ ".env": settings }, { "Ann's top": text("first") });
  const args = ["--state", tempFolder()];
  const first = await startServer("dev", site, { args });
  t.after(first.kill);
  await assert.rejects(publish(first.url, "", { Top: text("x") }), /got 401/);
  const changed = watchFiles(site);
  const revision = await publish(first.url, "write", { "Ann's top": text("edited") });
  await first.stop();
  assert.deepEqual(changed(), []);

  writeFiles(site, blockFiles({ New: text("new") }));
  const second = await startServer("dev", site, { args });
  t.after(second.kill);
  const command = `vitrine pull ${site} --url ${second.url} --revision ${revision} '--only=Ann'\\''s top'`;
  await eventually(() => assert.ok(second.logs().includes(command), second.logs()));
  assert.match(second.logs(), /warning: .* replaced 1 published block:\n {2}Ann's top\n/);
});

test("--write refuses another address than loopback, and blocks that are not the site's", async () => {
  const dir = tempFolder();
  const options = { buildDir: dir, stateDir: dir, settings: {}, port: 0, offline: true, log() {} };
  await assert.rejects(
    startSiteServer({ ...options, dev: true, writesFiles: true, host: "0.0.0.0" }),
    /cannot listen on 0\.0\.0\.0/,
  );
  const env = { DECO_RELEASE: tempFolder({ "decofile.json": {} }) };
  const { stderr } = await vitrine(["dev", writeSite({}, null), "--write"], { env });
  assert.match(stderr, /blocks come from DECO_RELEASE, and --write writes only/);
});
