import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { WASM_FILE } from "../../cli/build/layout.ts";
import { CodeClient } from "../../cli/code/client.ts";
import { packBuild } from "../../cli/code/parcel.ts";
import { READ, serve, shown, WRITE } from "../publishing/support/api.ts";
import { bearer } from "../support/client.ts";
import { editedBuild } from "../support/edited-build.ts";
import { buildOnce } from "../support/prebuilt.ts";
import { CODE, edition, push, serveLive, writeStampSite } from "./support.ts";

const first = await buildOnce(
  writeStampSite({
    "apps/site.ts": `
      import website from "apps/website/mod.ts";
      import manifest from "../manifest.gen.ts";
      export default function Site(state) {
        if (globalThis.breaks === "app") throw new Error("the app is broken");
        return { state, manifest, dependencies: [website(state)] };
      }`,
    "routes/_middleware.ts": `export const handler = (_, context) => {
      if (globalThis.breaks === "pages") throw new Error("the middleware is broken");
      return context.next();
    };`,
  }),
);
const after = (text: string): string => editedBuild(first, (code) => `${text};${code}`);

test("a build that does not start is refused with the cause, and the running one stays", async (t) => {
  const { url } = await serveLive(t, first);
  const { running } = await push(url, edition(first, "edition-second"));
  const badEngine = edition(first, "edition-third");
  writeFileSync(join(badEngine, WASM_FILE), "not Wasm");
  const cases: [string, RegExp][] = [
    [after("let let"), /422.*SyntaxError/s],
    [after('throw new Error("thrown at the top")'), /422.*thrown at the top/s],
    [badEngine, /422.*WasmModuleObject|422.*magic word/s],
    [editedBuild(first, () => "export default { fetch() {} }"), /422.*no such entrypoint/s],
    [after('globalThis.breaks = "app"'), /409.*"site".*the app is broken/s],
    [after('globalThis.breaks = "pages"'), /409.*home page.*500/s],
  ];
  for (const [build, cause] of cases) await assert.rejects(push(url, build), cause);
  assert.equal(await shown(url), "Hello by edition-second");
  const client = new CodeClient(url, CODE);
  const listing = await client.list();
  assert.deepEqual([listing.running, listing.builds.length], [running, 1]);
  await assert.rejects(client.rollBack("0123456789ab"), /404.*0123456789ab/);

  await t.test(
    "force runs one that starts, and what is broken already holds up no other",
    async () => {
      await assert.rejects(push(url, after("let let"), { force: true }), /422/);
      await push(url, after('globalThis.breaks = "app"'), { force: true });
      await push(url, after('globalThis.breaks = "app"; 1'));
    },
  );
});

test("a build with a missing or damaged part is refused", async (t) => {
  const { url } = await serveLive(t, first);
  const [client, parcel] = [new CodeClient(url, CODE), await packBuild(first)];
  await assert.rejects(client.run(parcel), /400.*parts.*missing/);
  const [hash = ""] = parcel.parts.keys();
  const damaged = { ...parcel, parts: new Map([[hash, new Uint8Array(3)]]) };
  await assert.rejects(client.upload(damaged), /400.*hash/);
  for (const [manifest, cause] of [
    [{ ...parcel.manifest, worker: "0".repeat(32) }, /400.*worker/],
    [{ ...parcel.manifest, files: { "../x": [hash] } }, /400.*files/],
    [[], /400/],
  ] as const) {
    await assert.rejects(client.run({ ...parcel, manifest: manifest as never }), cause);
  }
  assert.equal((await client.list()).builds.length, 0);
});

test("only the code token may touch code, and it may do nothing else", async (t) => {
  const { url } = await serveLive(t, first, { env: { VITRINE_MODE: "dev" } });
  const status = async (method: string, path: string, headers: Record<string, string>) =>
    (await fetch(url + path, { method, headers, body: method === "GET" ? null : "{}" })).status;
  const routes = [
    "GET ",
    "POST ",
    "POST /missing",
    "POST /rollback",
    `PUT /parts/${"0".repeat(32)}`,
  ];
  for (const [method = "", path] of routes.map((route) => route.split(" "))) {
    for (const headers of [
      {},
      bearer(READ),
      bearer(WRITE),
      { cookie: `vitrine_session=${CODE}` },
    ]) {
      assert.equal(await status(method, `/live/code${path}`, headers), 401, `${method} ${path}`);
    }
  }
  assert.equal(await status("GET", `/live/code?token=${CODE}`, {}), 401);
  assert.equal(await status("GET", "/live/code", bearer(CODE)), 200);
  assert.equal(
    await status("GET", "/live/code", { ...bearer(CODE), origin: "http://a.test" }),
    403,
  );
  assert.equal(await status("POST", "/.decofile", bearer(CODE)), 401);
});

test("a code token that is unset, or is another token too, allows nothing", async (t) => {
  for (const [token, cause] of [
    ["", /401.*set VITRINE_CODE_TOKEN/],
    [WRITE, /401.*must differ/],
    [READ, /401.*must differ/],
  ] as const) {
    const { url } = await serveLive(t, first, { env: { VITRINE_CODE_TOKEN: token } });
    await assert.rejects(new CodeClient(url, token).list(), cause);
  }
});

test("without the option, the path is the site's", async (t) => {
  const { url } = await serve(t, first, { env: { VITRINE_CODE_TOKEN: CODE } });
  assert.equal((await fetch(`${url}/live/code`, { headers: bearer(CODE) })).status, 404);
  await assert.rejects(new CodeClient(url, CODE).checkSupport(), /--live-code/);
});
