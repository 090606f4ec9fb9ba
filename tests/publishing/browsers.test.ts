import assert from "node:assert/strict";
import { test } from "node:test";
import { bearer, openSocket } from "../support/client.ts";
import { buildOnce } from "../support/prebuilt.ts";
import { text, writeSite } from "../support/temp-site.ts";
import { decofile, post, READ, serve, shown, WRITE } from "./support/api.ts";
import { inSeconds, newSigner } from "./support/tokens.ts";
import { upgradeStatus } from "./support/upgrade.ts";

const build = await buildOnce(
  writeSite(
    {
      "loaders/echo.ts": `export default (_props, request) =>
        JSON.stringify([request.url, ...request.headers]);`,
    },
    { ...decofile("bundled"), Echo: text({ __resolveType: "site/loaders/echo.ts" }) },
  ),
);
const signer = newSigner();

function signIn(url: string, fields: Record<string, string>, headers = {}): Promise<Response> {
  const body = new URLSearchParams(fields);
  return fetch(`${url}/live/login`, { method: "POST", body, headers, redirect: "manual" });
}

async function sessionFor(url: string, token: string): Promise<{ cookie: string }> {
  const response = await signIn(url, { token });
  return { cookie: `${response.headers.get("set-cookie")?.split(";")[0]}` };
}

async function write(url: string, headers: Record<string, string>): Promise<number> {
  return (await fetch(`${url}/.decofile`, { method: "POST", headers, body: '{"blocks":{}}' }))
    .status;
}

test("signing in", async (t) => {
  const { url } = await serve(t, build, { env: { DECO_ADMIN_PUBLIC_KEY: signer.trusted } });

  await t.test("the library shows the form to a visitor who has not", async () => {
    const response = await fetch(`${url}/live/library`);
    assert.equal(response.status, 401);
    assert.match(await response.text(), /<form[^>]*\/live\/login.*name="token"/s);
  });

  await t.test("sets a cookie that scripts and other sites cannot use", async () => {
    const response = await signIn(url, { token: READ, next: "/live/previews/Title" });
    assert.deepEqual(
      [response.status, response.headers.get("location")],
      [303, "/live/previews/Title"],
    );
    assert.match(`${response.headers.get("set-cookie")}`, /HttpOnly.*SameSite=(Lax|Strict)/);
    const overTls = await signIn(url, { token: READ }, { "x-forwarded-proto": "https" });
    assert.match(`${overTls.headers.get("set-cookie")}`, /; Secure/);
  });

  await t.test("gives the right of the token, and no more", async () => {
    for (const [token, writing] of [
      [READ, 403],
      [signer.token(), 403],
      [WRITE, 200],
    ] as const) {
      const headers = { ...(await sessionFor(url, token)), origin: url };
      assert.equal((await fetch(`${url}/.decofile`, { headers })).status, 200);
      assert.equal(await upgradeStatus(`${url}/live/previews`, headers), 101);
      assert.equal(await write(url, headers), writing);
    }
  });

  await t.test("with a bad token, or from another site, sets no cookie", async () => {
    const attempts: [Promise<Response>, number][] = [
      [signIn(url, { token: "wrong" }), 401],
      [signIn(url, {}), 401],
      [signIn(url, { token: signer.token({ exp: inSeconds(-60) }) }), 403],
      [signIn(url, { token: READ }, { origin: "https://other.example" }), 403],
    ];
    for (const [attempt, status] of attempts) {
      const response = await attempt;
      assert.deepEqual([response.status, response.headers.get("set-cookie")], [status, null]);
    }
  });

  await t.test("never leads to another site, or puts `next` in the form as markup", async () => {
    for (const next of [
      "https://other.example",
      "//other.example",
      "/\\other.example",
      "/\t/other.example",
    ]) {
      const location = (await signIn(url, { token: READ, next })).headers.get("location");
      assert.equal(new URL(`${location}`, url).origin, url, next);
    }
    const form = await fetch(`${url}/live/login?next=${encodeURIComponent('/"><b>')}`);
    assert.doesNotMatch(await form.text(), /"><b>/);
  });

  await t.test("lasts only while the token does", async (t) => {
    const sessions = [await sessionFor(url, READ), await sessionFor(url, signer.token())];
    const rotated = await serve(t, build, { env: { VITRINE_TOKEN: "another" } });
    for (const headers of sessions) {
      assert.equal((await fetch(`${rotated.url}/.decofile`, { headers })).status, 401);
    }
  });

  await t.test("site code sees the visitor's cookies, but none of our credentials", async () => {
    const cookie = `cart=1; ${(await sessionFor(url, WRITE)).cookie}`;
    const answers = [
      fetch(`${url}/live/invoke/site/loaders/echo.ts`, { headers: { cookie } }),
      fetch(`${url}/live/previews/Echo?token=${WRITE}`, { headers: { cookie, ...bearer(WRITE) } }),
    ];
    for (const answer of answers) {
      const echoed = await (await answer).text();
      assert.match(echoed, /cart=1/);
      assert.ok(!echoed.includes(WRITE), echoed);
    }
    const socket = await openSocket(url, WRITE);
    socket.send({ key: 1, url: "/live/previews/Echo" });
    const { html = "" } = await socket.next();
    socket.close();
    assert.ok(html.includes("/live/previews/Echo") && !html.includes(WRITE), html);
  });
});

const MODES = {
  production: {},
  dev: { VITRINE_MODE: "dev" },
  "public previews": { PUBLIC_PREVIEWS: "true" },
};

for (const [mode, env] of Object.entries(MODES)) {
  test(`the socket and every write check Origin, with ${mode}`, async (t) => {
    const { url } = await serve(t, build, { env: { ...env, ADMIN_DOMAINS: "cms.example" } });
    const foreign = [
      "https://other.example",
      "null",
      "http://127.0.0.1:1",
      "http://cms.example",
      "https://cms.example.other.example",
      "https://admin.deco.cx.other.example",
    ];
    for (const origin of foreign) {
      assert.equal(
        await upgradeStatus(`${url}/live/previews`, { origin, ...bearer(READ) }),
        403,
        origin,
      );
      for (const route of ["", "/reload", "/rollback"]) {
        const answer = await post(
          `${url}/.decofile${route}`,
          { decofile: decofile("x") },
          { origin },
        );
        assert.equal(answer.status, 403, origin + route);
      }
      const read = await fetch(`${url}/.decofile`, { headers: { origin, ...bearer(READ) } });
      assert.equal(read.headers.get("access-control-allow-origin"), null);
    }
    assert.equal(await shown(url), "bundled");

    for (const origin of [url, "https://cms.example", "https://admin.deco.cx"]) {
      assert.equal(
        await upgradeStatus(`${url}/live/previews`, { origin, ...bearer(READ) }),
        101,
        origin,
      );
      assert.equal(await write(url, { origin, ...bearer(WRITE) }), 200, origin);
    }
  });
}
