import assert from "node:assert/strict";
import { test } from "node:test";
import { InvokeError, proxy, withManifest } from "../../worker/site/deco/web.ts";
import { startBackend } from "./support/backend.ts";
import { block, loader, text } from "./support/blocks.ts";
import { startSite } from "./support/site.ts";

const [site, endpoint] = [await startSite(), await startBackend()];
const ECHO = "site/loaders/echo.ts";
const PROPS = "site/loaders/props.ts";
const SIGN_IN = "site/actions/signIn.ts";
const COOKIES = ["user=ann; Expires=Fri, 01 Jan 2100 00:00:00 GMT", "session=1; HttpOnly"];

const echo = (value: unknown) => ({ key: ECHO, props: { value } });
const getJson = async (path: string) => JSON.parse(await site.html(path));
const postBody = async (key: string, body: BodyInit) =>
  JSON.parse((await site.request(`/live/invoke/${key}`, { method: "POST", body })).body);

let requestCount = 0;
function fetcher(path: string, init: RequestInit): Promise<Response> {
  requestCount++;
  return fetch(site.url + path, init);
}
const invoke = proxy(fetcher);

test("both routes run a loader, with props in the body or the query", async () => {
  const encoded = encodeURIComponent(btoa(encodeURIComponent('{"n":1,"é":[2]}')));
  for (const route of [`/live/invoke/${PROPS}`, `/deco/invoke/${PROPS}`]) {
    assert.deepEqual(JSON.parse((await site.post(route, { n: 1 })).body), { n: 1 });
    assert.deepEqual(await getJson(`${route}?props=${encoded}`), { n: 1, é: [2] });
    assert.deepEqual(await getJson(`${route}?a.b=1&c[0]=x`), { a: { b: "1" }, c: ["x"] });
  }
});

test("falsy results are JSON, undefined is 204, and a Response passes through", async () => {
  for (const value of [null, 0, false, ""]) assert.equal(await site.invoke(ECHO, { value }), value);
  assert.equal((await site.post(`/live/invoke/${ECHO}`, {})).status, 204);
  const { status, headers, body } = await site.get("/live/invoke/site/loaders/raw.ts");
  assert.deepEqual([status, headers.get("content-type"), body], [201, "text/csv", "a,b"]);
});

test("references in props are resolved, and saved props beat the caller's", async () => {
  await site.publish({ "Saved props": loader("props", { fixed: "saved" }) });
  const props = { fixed: "given", free: loader("echo", { value: "resolved" }) };
  assert.deepEqual(await site.invoke("Saved props", props), { fixed: "saved", free: "resolved" });
});

test("select picks dot paths, and maps over lists", async () => {
  const value = { id: 7, brand: { name: "a", logo: "b" }, skus: [{ id: 1, x: 0 }, { id: 2 }] };
  const expected = { brand: { name: "a" }, skus: [{ id: 1 }, { id: 2 }] };
  const select = ["brand.name", "skus.id"];
  assert.deepEqual(
    await site.invoke(`${ECHO}?select=brand.name&select=skus.id`, { value }),
    expected,
  );
  assert.deepEqual(await site.invoke("", { a: { ...echo(value), select } }), { a: expected });
});

test("a batch's reply mirrors its nesting, with null for a call that fails", async () => {
  const failing = { failed: { key: "site/loaders/fails.ts" }, gone: { key: "site/loaders/no.ts" } };
  const batch = { a: echo(1), group: { inner: { b: echo(2) }, ...failing }, empty: {} };
  const expected = { a: 1, group: { inner: { b: 2 }, failed: null, gone: null }, empty: {} };
  assert.deepEqual(JSON.parse((await site.post("/live/invoke", batch)).body), expected);
  const body = encodeURIComponent(btoa(encodeURIComponent(JSON.stringify(batch))));
  assert.deepEqual(await getJson(`/deco/invoke?body=${body}`), expected);
});

test("a result that JSON cannot hold costs only its own slot of a batch", async () => {
  const batch = { circular: { key: "site/loaders/circular.ts" }, fine: echo(1) };
  assert.deepEqual(await site.invoke("", batch), { circular: null, fine: 1 });
});

test("a batch's calls run at the same time", async () => {
  const slow = endpoint().hold();
  const call = { key: "site/loaders/fetched.ts", props: { url: slow.url } };
  const results = site.invoke("", { a: call, group: { b: call } });
  await slow.reached(2);
  slow.release();
  assert.match(JSON.stringify(await results), /^{"a":"call \d","group":{"b":"call \d"}}$/);
});

test("an action that sets two cookies gives two headers, alone and in a batch", async () => {
  const props = { user: "ann" };
  const alone = await site.post(`/live/invoke/${SIGN_IN}`, props);
  const batched = await site.post("/live/invoke", { a: echo(1), b: { key: SIGN_IN, props } });
  const nested = await site.post("/live/invoke/site/loaders/invokes.ts", {
    target: SIGN_IN,
    props,
  });
  for (const { headers } of [alone, batched, nested]) {
    assert.deepEqual(headers.getSetCookie(), COOKIES);
  }
});

test("GET, HEAD and OPTIONS never run an action", async () => {
  const orders = endpoint();
  const [key, props] = ["site/actions/order.ts", { url: orders.url }];
  await site.publish({ Order: block(key, props) });
  const encoded = (value: object) => encodeURIComponent(JSON.stringify(value));
  assert.equal((await site.get(`/live/invoke/${key}?props=${encoded(props)}`)).status, 405);
  const paths = [
    "/live/invoke/Order",
    `/live/invoke?body=${encoded({ a: { key, props } })}`,
    `/live/invoke/${ECHO}?props=${encoded({ value: block("Order") })}`,
  ];
  for (const method of ["GET", "HEAD", "OPTIONS"]) {
    for (const path of paths) await site.request(path, { method });
  }
  assert.equal(orders.calls, 0);
  assert.equal(await site.invoke("Order"), "call 1");
});

test("a refusal has its own status and names its cause", async () => {
  await site.publish({ Section: text("not callable") });
  const refusals: [key: string, body: string, status: number, cause: RegExp][] = [
    ["site/loaders/no.ts", "{}", 404, /no\.ts/],
    ["site/loaders/fails.ts", "{}", 500, /the loader broke/],
    ["Section", "{}", 403, /Section/],
    [ECHO, "{", 400, /JSON/],
    ["", '{"a":5}', 400, /batch/],
  ];
  for (const [key, body, status, cause] of refusals) {
    const headers = { "content-type": "application/json" };
    const reply = await site.request(`/live/invoke/${key}`, { method: "POST", headers, body });
    assert.equal(reply.status, status, key);
    assert.match(JSON.parse(reply.body).message, cause);
  }
});

test("a thrown response, or ctx.response, sets the status", async () => {
  const redirected = await site.post("/live/invoke/site/loaders/answers.ts", { to: "/login" });
  assert.equal(redirected.headers.get("location"), `${site.url}/login`);
  assert.equal(
    (await site.post("/live/invoke/site/loaders/responds.ts", { status: 201 })).status,
    201,
  );
});

test("a form's names are dot paths, in both encodings", async () => {
  const fields = { "items.0.sku": "a", "items.1.sku": "b", "a\\.b": "dot", note: "olá & +" };
  const multipart = new FormData();
  for (const [name, value] of Object.entries(fields)) multipart.append(name, value);
  const expected = { items: [{ sku: "a" }, { sku: "b" }], "a.b": "dot", note: "olá & +" };
  assert.deepEqual(await postBody(PROPS, multipart), expected);
  assert.deepEqual(await postBody(PROPS, new URLSearchParams(fields)), expected);
});

test("a form cannot change the prototype of the site's objects", async () => {
  const body = new URLSearchParams({ "__proto__.value": "x", "constructor.prototype.value": "x" });
  await postBody(PROPS, body);
  assert.equal((await site.post(`/live/invoke/${ECHO}`, {})).status, 204);
});

test("a malformed multipart body is 400", async () => {
  const headers = { "content-type": "multipart/form-data; boundary=x" };
  const reply = await site.request(`/live/invoke/${PROPS}`, {
    method: "POST",
    headers,
    body: "no",
  });
  assert.equal(reply.status, 400);
});

test("an action can read a body that is not props", async () => {
  assert.equal(await postBody("site/actions/weigh.ts", new Uint8Array([0xff, 0, 0xfe])), 3);
});

test("the client proxy calls by path, and by key", async () => {
  assert.deepEqual(await invoke.site.loaders.props({ n: 1 }), { n: 1 });
  assert.equal(await invoke.site.loaders.echo(), undefined);
  await site.publish({ "Saved #1?": loader("echo", { value: { a: 1, b: 2 } }) });
  const byKey = withManifest(fetcher).invoke;
  assert.deepEqual(await byKey({ key: "Saved #1?", select: ["b"] }), { b: 2 });
});

test("the client proxy batches an object of calls into one request", async () => {
  const before = requestCount;
  const { echo } = invoke.site.loaders;
  const results = await invoke({ a: echo({ value: 1 }), group: { b: echo({ value: 2 }) } });
  assert.deepEqual([results, requestCount - before], [{ a: 1, group: { b: 2 } }, 1]);
});

test("the client proxy uploads files, byte for byte", async () => {
  const bytes = [0, 255, 13, 10, 45, 45, 128];
  const file = new File([new Uint8Array(bytes)], "foto é.png", { type: "image/png" });
  const props = { album: { name: "trip" }, files: [file, file] };
  const described = { name: "foto é.png", type: "image/png", bytes };
  assert.deepEqual(await invoke.site.actions.upload(props, { multipart: true }), {
    album: { name: "trip" },
    files: [described, described],
  });
});

test("the client proxy rejects with the server's cause", async () => {
  await assert.rejects(
    async () => invoke.site.loaders.fails(),
    (error) => error instanceof InvokeError && /500.*the loader broke/.test(error.message),
  );
});

test("a stream's events arrive as they are made, and it can still use its ctx", async () => {
  const [first, second] = [endpoint(), endpoint().hold()];
  const stream = await invoke.site.loaders.stream({ urls: [first.url, second.url] });
  const events = stream as AsyncIterator<unknown>;
  assert.deepEqual((await events.next()).value, { line: "é\ncall 1" });
  second.release();
  assert.deepEqual((await events.next()).value, { line: "é\ncall 1" });
  assert.equal((await events.next()).done, true);
});

test("a stream that fails midway does not look complete", async () => {
  const down = Object.assign(endpoint(), { status: 500 });
  await assert.rejects(async () => {
    const stream = await invoke.site.loaders.stream({ urls: [endpoint().url, down.url] });
    for await (const _ of stream as AsyncIterable<unknown>);
  });
});
