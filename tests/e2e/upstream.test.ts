import assert from "node:assert/strict";
import type { IncomingHttpHeaders, ServerResponse } from "node:http";
import { text as readText } from "node:stream/consumers";
import { beforeEach, test } from "node:test";
import { bearer } from "../support/client.ts";
import { listen, startBackend } from "./support/backend.ts";
import { block, json, loader, text } from "./support/blocks.ts";
import { errorsIn, shown } from "./support/html.ts";
import { BROKEN_MODULES, buildSite, inlineLink, READ_TOKEN, startSite } from "./support/site.ts";

const REMOTE = "shop/loaders/remote.ts";
const REMOTE_ACTION = "shop/actions/remote.ts";

let calls: { method?: string; url?: string; headers: IncomingHttpHeaders; body: string }[];
let answer: (response: ServerResponse) => void;

beforeEach(() => {
  calls = [];
  answer = (response) => response.end('"from upstream"');
});

const UPSTREAM_URL = await listen(async (request, response) => {
  const { method, url, headers } = request;
  calls.push({ method, url, headers, body: await readText(request) });
  answer(response);
});
const site = await startSite({ UPSTREAM_URL }, await buildSite(BROKEN_MODULES));
const endpoint = await startBackend();

test("a loader that the bundle lacks is posted upstream, with its props resolved", async () => {
  const path = await site.publishPage(text(block(REMOTE, { n: loader("echo", { value: 2 }) })));
  const { body, headers } = await site.get(path, { cookie: "cart=1" });
  assert.deepEqual(shown(body), ["from upstream"]);
  assert.match(headers.get("cache-control") ?? "", /no-store/);
  const sent = calls.map(({ method, url, body, headers }) => [method, url, body, headers.cookie]);
  assert.deepEqual(sent, [["POST", `/live/invoke/${REMOTE}`, '{"n":2}', "cart=1"]]);
});

test("so is one that cannot be loaded, or that is invoked from outside or by ctx.invoke", async () => {
  assert.equal(await site.invoke("site/loaders/unloadable.ts"), "from upstream");
  assert.equal(await site.invoke("site/loaders/invokes.ts", { target: REMOTE }), "from upstream");
  assert.deepEqual(await site.invoke("", { a: { key: REMOTE } }), { a: "from upstream" });
});

test("what the bundle can run stays here, even when it fails", async () => {
  assert.equal(await site.invoke("site/loaders/echo.ts", { value: 1 }), 1);
  assert.equal((await site.post("/live/invoke/site/loaders/fails.ts", {})).status, 500);
  assert.deepEqual(errorsIn(await site.preview("shop/sections/Remote.tsx")), ["dangling"]);
  assert.deepEqual(calls, []);
});

test("an action is forwarded by POST only, and its cookies come back", async () => {
  await site.get(`/live/invoke/${REMOTE_ACTION}`);
  await site.show(text(block(REMOTE_ACTION)));
  assert.deepEqual(calls, []);
  answer = (response) => response.setHeader("set-cookie", ["a=1", "b=2"]).end("{}");
  const { headers } = await site.post(`/live/invoke/${REMOTE_ACTION}`, {});
  assert.deepEqual(headers.getSetCookie(), ["a=1", "b=2"]);
});

test("an upload is forwarded with its file", async () => {
  const body = new FormData();
  body.append("file", new File(["the file's content"], "a.txt"));
  await site.request(`/live/invoke/${REMOTE_ACTION}`, { method: "POST", body });
  assert.match(calls[0].headers["content-type"] ?? "", /^multipart\/form-data; boundary=/);
  assert.match(calls[0].body, /the file's content/);
});

test("select applies to a forwarded result, in which no reference is followed", async () => {
  const result = { a: loader("echo", { value: "followed" }), b: 2 };
  answer = (response) => response.end(JSON.stringify(result));
  assert.deepEqual(await site.invoke(`${REMOTE}?select=b`), { b: 2 });
  assert.deepEqual(shown(await site.show(json(block(REMOTE)))), [JSON.stringify(result)]);
});

test("our own tokens never go upstream", async () => {
  await site.invoke(REMOTE, {}, bearer(READ_TOKEN));
  await site.show(text(block(REMOTE)));
  const form = new URLSearchParams({ token: READ_TOKEN });
  const login = await site.request("/live/login", { method: "POST", body: form });
  const [ours] = login.headers.getSetCookie()[0].split(";");
  await site.invoke(REMOTE, {}, { cookie: `${ours}; cart=1` });
  assert.equal(calls[2].headers.cookie, "cart=1");
  assert.doesNotMatch(JSON.stringify(calls), new RegExp(READ_TOKEN));
});

test("only that origin's invoke route is ever called", async () => {
  const elsewhere = endpoint();
  for (const key of [`${elsewhere.url}/loaders/a.ts`, "shop/loaders/../../../.decofile"]) {
    assert.deepEqual(errorsIn(await site.html(inlineLink(text(block(key))))), ["dangling"]);
  }
  assert.deepEqual(calls, []);
  answer = (response) => response.writeHead(307, { location: elsewhere.url }).end();
  assert.deepEqual(errorsIn(await site.show(text(block(REMOTE)))), ["loader_failed"]);
  assert.equal(elsewhere.calls, 0);
});

test("an upstream that fails, or gives no JSON, costs the section", async () => {
  const faults: (typeof answer)[] = [
    (response) => response.writeHead(500).end("{}"),
    (response) => response.end("<html>"),
    (response) => response.destroy(),
  ];
  for (answer of faults) {
    const html = await site.show(text(block(REMOTE)));
    assert.deepEqual(errorsIn(html), ["loader_failed"]);
    assert.match(html, /UPSTREAM_URL/);
  }
});

test("deco's echo of a key that it lacks too is 404", async () => {
  answer = (response) => response.end(JSON.stringify(block(REMOTE)));
  assert.equal((await site.post(`/live/invoke/${REMOTE}`, {})).status, 404);
});

test("an upstream that never answers, or never ends its answer, meets the deadline", async () => {
  const hurried = await startSite({ UPSTREAM_URL, VITRINE_RENDER_TIMEOUT_MS: "500" }, site.build);
  const stalls: (typeof answer)[] = [() => {}, (response) => response.write("[")];
  for (answer of stalls) {
    assert.equal((await hurried.post(`/live/invoke/${REMOTE}`, {})).status, 504);
  }
});
