import assert from "node:assert/strict";
import { test } from "node:test";
import { bearer } from "../support/client.ts";
import { buildOnce, startBuild } from "../support/prebuilt.ts";
import { writeSite } from "../support/temp-site.ts";
import { decofile, held, post, READ, ref, serve, shown, WRITE } from "./support/api.ts";
import { inSeconds, newSigner, subject, unsigned } from "./support/tokens.ts";
import { upgradeStatus } from "./support/upgrade.ts";

type Need = "nothing" | "preview" | "read" | "write";
type Route = [need: Need, method: string, path: string, body?: object];

const build = await buildOnce(
  writeSite(
    {
      "static/robots.txt": "User-agent: *",
      "loaders/hello.ts": "export default () => 'hello';",
      "actions/save.ts": "export default () => 'saved';",
    },
    decofile("bundled"),
  ),
);

const [signer, revoked] = [newSigner(), newSigner()];
const KEYS = { DECO_ADMIN_PUBLIC_KEY: signer.trusted };
const scope = "write";

/** A caller's token, and its right or else the status with which it is turned away. */
const CALLERS: Record<string, [string | undefined, "read" | "write" | 401 | 403]> = {
  "no token": [undefined, 401],
  "a wrong token": [`${WRITE}x`, 401],
  "the start of a token": [WRITE.slice(0, -1), 401],
  "an expired token": [signer.token({ scope, exp: inSeconds(-60) }), 403],
  "another site's token": [signer.token({ scope, sub: subject("other") }), 403],
  "a revoked key": [revoked.token({ scope }), 401],
  "alg: none": [`${unsigned({ scope }, { alg: "none" })}.`, 401],
  "the read token": [READ, "read"],
  "a signed read token": [signer.token(), "read"],
  "the write token": [WRITE, "write"],
  "a signed write token": [signer.token({ scope }), "write"],
};

const FETCH = `/deco/render?href=/&pathTemplate=/&props=${JSON.stringify(ref("Title"))}`;

function routes(revision: string): Route[] {
  return [
    ["nothing", "GET", "/"],
    ["nothing", "GET", "/robots.txt"],
    ["nothing", "GET", "/health"],
    ["nothing", "GET", "/deco/_liveness"],
    ["nothing", "GET", "/live/_meta"],
    ["nothing", "GET", "/deco/meta"],
    ["nothing", "GET", "/live/login"],
    ["nothing", "GET", FETCH],
    ["nothing", "POST", FETCH],
    ["nothing", "GET", "/live/invoke/site/loaders/hello.ts"],
    ["nothing", "POST", "/deco/invoke/site/actions/save.ts", {}],
    ["nothing", "POST", "/live/invoke", { key: "site/loaders/hello.ts" }],
    ["preview", "GET", "/live/previews"],
    ["preview", "GET", "/live/previews/Title"],
    ["preview", "HEAD", "/live/previews/Title"],
    ["preview", "POST", "/live/previews/Title", { text: "x" }],
    ["preview", "GET", "/deco/previews/Title"],
    ["preview", "UPGRADE", "/live/previews"],
    ["preview", "UPGRADE", "/live/previews/Title"],
    ["read", "GET", "/live/library"],
    ["read", "GET", "/live/catalog"],
    ["read", "POST", "/mcp", { jsonrpc: "2.0", id: 1, method: "tools/list" }],
    ["read", "GET", "/.decofile"],
    ["read", "HEAD", "/.decofile"],
    ["read", "GET", "/live/release"],
    ["read", "GET", "/.decofile/blocks/Title"],
    ["read", "GET", "/.decofile/revisions"],
    ["write", "POST", "/.decofile", decofile("whole")],
    ["write", "POST", "/.decofile", { blocks: decofile("delta") }],
    ["write", "POST", "/.decofile/rollback", { revision }],
    ["write", "POST", "/.decofile/reload", { timestamp: "1", decofile: decofile("reload") }],
    ["write", "GET", "/.decofile/reload?timestamp=1"],
  ];
}

const label = ([, method, path]: Route, status: unknown): string => `${method} ${path}: ${status}`;
const success = ([, method]: Route): number => (method === "UPGRADE" ? 101 : 200);

async function statusOf(url: string, [, method, path, body]: Route, token?: string) {
  if (method === "UPGRADE") return upgradeStatus(url + path, bearer(token));
  const response = await fetch(url + path, {
    method,
    headers: bearer(token),
    body: JSON.stringify(body),
  });
  await response.arrayBuffer();
  return response.status;
}

/** Compares whole tables, so that a failure shows every route that is wrong. */
async function expectTable(
  url: string,
  token: string | undefined,
  refusal: (need: Need) => number | undefined,
): Promise<void> {
  const before = await held(url);
  const [actual, expected]: [string[], string[]] = [[], []];
  for (const route of routes(before.revision)) {
    actual.push(label(route, await statusOf(url, route, token)));
    expected.push(label(route, refusal(route[0]) ?? success(route)));
  }
  assert.deepEqual(actual, expected);
  if (refusal("write")) assert.deepEqual(await held(url), before);
}

test("every route, against every kind of token", async (t) => {
  const server = await serve(t, build, { env: KEYS });
  for (const [name, [token, right]] of Object.entries(CALLERS)) {
    await t.test(name, () =>
      expectTable(server.url, token, (need) => {
        if (need === "nothing" || right === "write") return undefined;
        if (right === "read") return need === "write" ? 403 : undefined;
        return right;
      }),
    );
  }
  await t.test("no token is logged", () => {
    for (const [token] of Object.values(CALLERS))
      assert.ok(!token || !server.logs().includes(token));
  });
});

test("PUBLIC_PREVIEWS opens previews and the socket, and nothing else", async (t) => {
  const { url } = await serve(t, build, { env: { PUBLIC_PREVIEWS: "true" } });
  await expectTable(url, undefined, (need) =>
    need === "read" || need === "write" ? 401 : undefined,
  );
});

test("dev opens reading, but not writing", async (t) => {
  const { url } = await serve(t, build, { env: { VITRINE_MODE: "dev" } });
  await expectTable(url, undefined, (need) => (need === "write" ? 401 : undefined));
  await expectTable(url, WRITE, () => undefined);
});

test("with no token set, or empty ones, all is closed and a refused write says what to set", async (t) => {
  const empty = { VITRINE_TOKEN: "", DECO_RELEASE_RELOAD_TOKEN: " ", DECO_ADMIN_PUBLIC_KEY: "" };
  for (const env of [{}, empty]) {
    const { url, kill } = await startBuild(build, { env });
    t.after(kill);
    for (const token of [undefined, " ", "undefined"]) {
      for (const route of routes("").filter(([need]) => need !== "nothing")) {
        assert.equal(label(route, await statusOf(url, route, token)), label(route, 401));
      }
    }
    assert.match((await post(`${url}/.decofile`, {})).message, /DECO_RELEASE_RELOAD_TOKEN/);
  }
});

test("another method or spelling of a path does not get round the table", async (t) => {
  const { url } = await serve(t, build);
  const body = JSON.stringify(decofile("changed"));
  const paths = [
    "/.decofile",
    "/.decofile/",
    "//.decofile",
    "/%2Edecofile",
    "/.DECOFILE",
    "/live/release",
  ];
  for (const path of [
    ...paths,
    "/.decofile/reload/",
    "/.decofile/blocks/Title",
    "/.decofile.json",
  ]) {
    for (const method of ["GET", "OPTIONS"]) {
      const response = await fetch(url + path, { method });
      assert.doesNotMatch(await response.text(), /__resolveType/, `${method} ${path}`);
    }
    for (const method of ["POST", "PUT", "PATCH", "DELETE", "OPTIONS"]) {
      await (await fetch(url + path, { method, body, headers: bearer(READ) })).text();
    }
  }
  assert.equal(await shown(url), "bundled");
});
