import assert from "node:assert/strict";
import { readdirSync, readFileSync, renameSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { brotliCompressSync } from "node:zlib";
import { isFile } from "../../cli/paths.ts";
import { getText, publish } from "../support/client.ts";
import { startServer, vitrine } from "../support/command.ts";
import { eventually } from "../support/eventually.ts";
import {
  blockFiles,
  page,
  SITE_BLOCK,
  tempFolder,
  text,
  writeFiles,
  writeSite,
} from "../support/temp-site.ts";

const TOKEN = "token-that-stays-off-the-disk";
const home = (words: string): Record<string, object> => ({ Home: page("/", text(words)) });

test("serve starts on a system that has no certificate authorities", async (t) => {
  const none = tempFolder({ "none.pem": "" });
  const env = { SSL_CERT_FILE: join(none, "none.pem"), SSL_CERT_DIR: none };
  const server = await startServer("serve", writeSite({}, home("hello")), { env });
  t.after(server.kill);
  assert.match(await getText(`${server.url}/`), /hello/);
});

test("serve is closed, whatever the environment says, and stores no setting", async (t) => {
  const state = tempFolder();
  const env = { VITRINE_TOKEN: TOKEN, VITRINE_MODE: "dev" };
  const site = writeSite({}, home("hello"));
  const server = await startServer("serve", site, { env, args: ["--state", state] });
  t.after(server.kill);
  assert.match(await getText(`${server.url}/`), /hello/);
  assert.equal((await fetch(`${server.url}/live/previews/Home`)).status, 401);
  assert.match(await getText(`${server.url}/live/previews/Home`, TOKEN), /hello/);

  const second = await vitrine(["serve", site, "--port", "0", "--state", state]);
  assert.match(second.stderr, /Another server is using/);
  assert.equal((await server.stop()).status, 0);
  assert.equal(server.logs().includes(TOKEN), false);
  for (const name of readdirSync(state, { recursive: true, encoding: "utf8" })) {
    const path = join(state, name);
    assert.equal(isFile(path) && readFileSync(path).includes(TOKEN), false, name);
  }
});

test("after SIGKILL no workerd is left, and only new content replaces a publish", async (t) => {
  const site = writeSite({}, home("bundled"));
  const options = { env: { DECO_RELEASE_RELOAD_TOKEN: TOKEN }, args: ["--state", tempFolder()] };
  const first = await startServer("serve", site, options);
  t.after(first.kill);
  await publish(first.url, TOKEN, home("published"));
  process.kill(first.pid, "SIGKILL");
  await eventually(() => assert.rejects(fetch(`${first.url}/health`)));

  const args = [...options.args, "--port", new URL(first.url).port];
  const second = await startServer("serve", site, { ...options, args });
  t.after(second.kill);
  assert.match(await getText(`${first.url}/`), /published/);
  await second.kill();

  writeFiles(site, blockFiles(home("deployed")));
  const third = await startServer("serve", site, options);
  t.after(third.kill);
  assert.match(await getText(`${third.url}/`), /deployed/);
});

/** Updates a folder as Kubernetes does a ConfigMap: by swapping the link `..data`. */
function mountRelease(mount: string, timestamp: number, content: object | string): void {
  const json =
    typeof content === "string" ? content : JSON.stringify({ site: SITE_BLOCK, ...content });
  const files = {
    "decofile.bin": brotliCompressSync(json).toString("base64"),
    "timestamp.txt": `${timestamp}\n`,
  };
  const isFirst = readdirSync(mount).length === 0;
  writeFiles(join(mount, `..${timestamp}`), files);
  symlinkSync(`..${timestamp}`, join(mount, "..next"));
  renameSync(join(mount, "..next"), join(mount, "..data"));
  if (!isFirst) return;
  for (const name of Object.keys(files)) symlinkSync(join("..data", name), join(mount, name));
}

test("serve follows a mount", { skip: process.platform === "win32" }, async (t) => {
  const mount = tempFolder();
  mountRelease(mount, 100, home("release 100"));
  const site = writeSite({}, home("bundled"));
  const env = { DECO_RELEASE: join(mount, "decofile.bin"), DECO_RELEASE_RELOAD_TOKEN: TOKEN };
  const options = { env, args: ["--state", tempFolder()] };
  let server = await startServer("serve", site, options);
  t.after(() => server.kill());
  const restart = async (): Promise<void> => {
    await server.stop();
    server = await startServer("serve", site, options);
  };
  const shows = async (words: RegExp): Promise<void> =>
    assert.match(await getText(`${server.url}/`), words);
  await shows(/release 100/);

  mountRelease(mount, 150, '{"cut short":');
  await eventually(() => assert.match(server.logs(), /DECO_RELEASE: .*decofile\.bin:1/));
  await shows(/release 100/);
  mountRelease(mount, 200, home("release 200"));
  await eventually(() => assert.match(server.logs(), /timestamp 200/));
  await shows(/release 200/);

  await publish(server.url, TOKEN, home("edited"));
  await restart();
  await shows(/edited/);

  await server.stop();
  mountRelease(mount, 300, home("release 300"));
  await restart();
  await shows(/release 300/);
});
