import assert from "node:assert/strict";
import { test } from "node:test";
import { bearer } from "../support/client.ts";
import { READ_TOKEN, startSite } from "./support/site.ts";

const STATELESS = "2026-07-28";
const site = await startSite();

async function send(headers: object, method: string, params: object = {}) {
  const message = { jsonrpc: "2.0", id: 1, method, params };
  const { status, body } = await site.post("/mcp", message, { ...bearer(READ_TOKEN), ...headers });
  return { status, ...JSON.parse(body) };
}

function sendStateless(method: string, params: object = {}, headers: object = {}) {
  const _meta = { "io.modelcontextprotocol/protocolVersion": STATELESS };
  const all = { "mcp-protocol-version": STATELESS, "mcp-method": method, ...headers };
  return send(all, method, { ...params, _meta });
}

test("an unknown version is refused with those that are known", async () => {
  const { status, error } = await send({ "mcp-protocol-version": "1900-01-01" }, "ping");
  assert.deepEqual([status, error.code, error.data.requested], [400, -32022, "1900-01-01"]);
  for (const version of error.data.supported.filter((known: string) => known !== STATELESS)) {
    assert.deepEqual((await send({ "mcp-protocol-version": version }, "ping")).result, {});
  }
});

test("the stateless revision discovers, lists and calls with no handshake", async () => {
  assert.equal((await sendStateless("server/discover")).result.supportedVersions[0], STATELESS);
  const { result } = await sendStateless("tools/list");
  assert.deepEqual([result.resultType, result.cacheScope], ["complete", "private"]);
  const call = { name: "site_loaders_echo", arguments: { value: 7 } };
  for (const name of [call.name, `=?base64?${btoa(call.name)}?=`]) {
    const called = await sendStateless("tools/call", call, { "mcp-name": name });
    assert.equal(called.result.content[0].text, "7");
  }
  assert.equal((await sendStateless("ping")).status, 404);
});

test("its headers must repeat the body", async () => {
  for (const wrong of [
    { "mcp-name": "other" },
    { "mcp-method": "ping" },
    { "mcp-protocol-version": "2025-11-25" },
  ]) {
    const headers = { "mcp-name": "list_blocks", ...wrong };
    const { status, error } = await sendStateless("tools/call", { name: "list_blocks" }, headers);
    assert.deepEqual([status, error.code], [400, -32020]);
  }
});
