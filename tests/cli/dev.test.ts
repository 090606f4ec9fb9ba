import assert from "node:assert/strict";
import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { getText, openSocket, publish } from "../support/client.ts";
import { type RunningCommand, startServer, vitrine } from "../support/command.ts";
import { eventually } from "../support/eventually.ts";
import { blockFiles, tempFolder, text, writeFiles, writeSite } from "../support/temp-site.ts";

const THROWING_SECTION = `export default function Throws() {
  const reason: string = "on purpose";
  throw new Error(reason);
}`;

describe("a running dev server", () => {
  const site = writeSite(
    {
      "sections/Throws.tsx": THROWING_SECTION,
      "sections/Env.tsx": `export default () => <p>{Deno.env.get("ONE")} {Deno.env.get("TWO")}</p>`,
      "static/tailwind.css": "p{color:red}",
      "islands/Word.tsx": `export default () => <p>first word</p>`,
      "sections/Word.tsx": `export { default } from "../islands/Word.tsx"`,
      ".env": "\uFEFFONE=from-file\r\nTWO=from-file\r\n",
    },
    { Top: text("first"), Old: text("old") },
  );
  let server: RunningCommand;
  const preview = (block: string): Promise<string> =>
    getText(`${server.url}/live/previews/${block}`);
  const shows = (block: string, pattern: RegExp): Promise<void> =>
    eventually(async () => assert.match(await preview(block), pattern));
  const logs = (pattern: RegExp): Promise<void> =>
    eventually(() => assert.match(server.logs(), pattern));

  before(async () => {
    const env = { TWO: "from-env", DECO_RELEASE_RELOAD_TOKEN: "write" };
    server = await startServer("dev", site, { env });
  });
  after(() => server.kill());

  test("prints its addresses and renders", async () => {
    assert.match(server.url, /^http:\/\/127\.0\.0\.1:[1-9]\d*$/);
    assert.ok(server.logs().includes(`${server.url}/live/library`));
    assert.match(await preview("Top"), /<p>first<\/p>/);
  });

  test("takes settings from .env, below the environment", async () => {
    assert.match(await preview("site/sections/Env.tsx"), /from-file from-env/);
  });

  test("logs a failure with a stack in the site's source", async () => {
    await preview("site/sections/Throws.tsx");
    await logs(/render_failed.*on purpose\n\s+at .*sections\/Throws\.tsx:3:9/);
  });

  test("pushes a changed block to an open socket", async (t) => {
    const socket = await openSocket(server.url);
    t.after(socket.close);
    socket.send({ key: "a", url: "/live/previews/Top", watch: true });
    await socket.next();
    writeFiles(site, blockFiles({ Top: text("second") }));
    const { pushed, html } = await socket.next();
    assert.equal(pushed, true);
    assert.match(html ?? "", /<p>second<\/p>/);
  });

  test("follows a deleted and a broken block", async () => {
    rmSync(join(site, ".deco/blocks/Old.json"));
    writeFiles(site, { ".deco/blocks/Bad.json": '{"a":1,}' });
    await shows("Old", /data-error="dangling"/);
    await shows("Bad", /Bad\.json:1:7: trailing comma/);
    writeFileSync(join(site, ".deco/blocks/Bad.json"), "");
    await shows("Bad", /the file is empty/);
  });

  test("follows code and CSS on the same port, and keeps what was published", async () => {
    await publish(server.url, "write", { FromApi: text("kept") });
    // In place, as many editors save.
    writeFileSync(join(site, "sections/Text.tsx"), "export default ({ text }) => <h1>{text}</h1>");
    await shows("Top", /<h1>second<\/h1>/);
    assert.match(await preview("FromApi"), /kept/);
    writeFiles(site, { "static/tailwind.css": "p{color:blue}" });
    await eventually(async () => assert.match(await getText(`${server.url}/styles.css`), /blue/));
  });

  test("builds an island again when it is saved", async () => {
    const script = async (): Promise<string> => {
      const html = await preview("site/sections/Word.tsx");
      return getText(server.url + /\/_vitrine\/js\/Word-\w+\.js/.exec(html)?.[0]);
    };
    assert.match(await script(), /first word/);
    writeFiles(site, { "islands/Word.tsx": `export default () => <p>second word</p>` });
    await eventually(async () => assert.match(await script(), /second word/));
  });

  test("keeps serving through a failed rebuild", async () => {
    writeFiles(site, { "deno.json": "{" });
    await logs(/deno\.json:1:2.*\nThe previous build is still served/);
    assert.match(await preview("Top"), /<h1>second<\/h1>/);
  });

  test("makes a second server on its port fail clearly", async () => {
    const { port } = new URL(server.url);
    const { status, stderr } = await vitrine(["dev", writeSite(), "--port", port]);
    assert.equal(status, 1);
    assert.match(stderr, new RegExp(`Port ${port} is in use`));
  });

  test("stops cleanly on a signal, with a socket open", async () => {
    await openSocket(server.url);
    assert.equal((await server.stop()).status, 0);
    await assert.rejects(fetch(server.url));
  });
});

test("with --state, a restart serves the files as they are now, and clears old sockets", async (t) => {
  const site = writeSite({}, { Top: text("first") });
  const state = tempFolder();
  const socketFiles = (): string[] =>
    readdirSync(join(state, "vitrine-channel-0")).filter((name) => !name.startsWith("metadata"));
  const first = await startServer("dev", site, { args: ["--state", state] });
  t.after(first.kill);
  const socket = await openSocket(first.url);
  socket.send({ type: "draft", key: "d", blocks: { Draft: text("stored") } });
  await socket.next();
  assert.notDeepEqual(socketFiles(), []);
  writeFiles(site, blockFiles({ Top: text("second") }));
  await eventually(() => assert.match(first.logs(), /Published Top/));
  await first.stop();

  writeFiles(site, blockFiles({ Top: text("first") }));
  const second = await startServer("dev", site, { args: ["--state", state] });
  t.after(second.kill);
  assert.match(await getText(`${second.url}/live/previews/Top`), /first/);
  assert.deepEqual(socketFiles(), []);
});
