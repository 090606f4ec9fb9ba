// What `vitrine new` writes, served by the engine.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { Ajv } from "ajv";
import { bearer, getText, publish } from "../support/client.ts";
import { startServer, vitrine } from "../support/command.ts";
import { eventually } from "../support/eventually.ts";
import { blockFiles, page, writeFiles } from "../support/temp-site.ts";
import { siteWithPets, startApi } from "./support.ts";

const [READ, WRITE] = ["read-token", "write-token"];
const api = await startApi();
const dir = await siteWithPets();
const made = await vitrine(["new", "section", "Shop/PriceTable"], { cwd: dir });

function petsBlock(path: string, variable: string): object {
  const token = { __resolveType: "website/loaders/secret.ts", name: variable, encrypted: "" };
  return { __resolveType: "site/apps/pets.ts", baseUrl: api.origin + path, token };
}

writeFiles(dir, {
  ".env": "PETS_TOKEN=first\nNEXT_TOKEN=second\n",
  "sections/Pet.tsx": `import type { Pet } from "../pets/types.ts";
    export default function View({ pet }: { pet: Pet }) { return <p>{pet.name}</p>; }`,
  ...blockFiles({
    pets: petsBlock("/v1", "PETS_TOKEN"),
    pet: page("/pet", {
      __resolveType: "site/sections/Pet.tsx",
      pet: { __resolveType: "pets/loaders/getPet.ts", petId: "7", fields: "name" },
    }),
  }),
});
const server = await startServer("serve", dir, {
  env: { VITRINE_TOKEN: READ, DECO_RELEASE_RELOAD_TOKEN: WRITE },
});
after(() => server.stop());

const UPDATE = { petId: "a b", notify: true, body: { name: "Rex" } };

function assertUpdated(): void {
  const { method, url, body, headers } = api.last();
  assert.deepEqual(
    [method, url, body, headers.authorization],
    ["PUT", "/v1/pets/a%20b?notify=true", '{"name":"Rex"}', "Bearer first"],
  );
}

test("a new site serves its page, and all that the page asks for, by itself", async () => {
  const html = await getText(`${server.url}/`);
  assert.match(html, /Your site starts here/);
  assert.doesNotMatch(html, /data-error/);
  const assets = [...html.matchAll(/<(?:script|link)\b[^>]*(?:src|href)="([^"]+)"/g)];
  assert.match(assets.join(), /site\.css/);
  assert.match(assets.join(), /htmx\.org/);
  assert.match(assets.join(), /_vitrine\/js\/Clap-/);
  for (const [, path = ""] of assets) {
    assert.match(path, /^\/[^/]/);
    await getText(server.url + path);
  }
  const more = /aria-label="More" hx-get="([^"]+)"/.exec(html)?.[1]?.replaceAll("&amp;", "&");
  assert.match(await getText(server.url + more), /<output>1<\/output>/);
});

test("a new section renders with no props", async () => {
  const path = /Preview it at (\S+)/.exec(made.stdout)?.[1];
  assert.match(await getText(server.url + path, READ), /<h2[^>]*>Price Table<\/h2>/);
});

test("a generated loader fills a section", async () => {
  assert.match(await getText(`${server.url}/pet`), /<p>GET \/v1\/pets\/7\?fields=name<\/p>/);
  assert.equal(api.last().headers.authorization, "Bearer first");
});

test("a generated action is invoked", async () => {
  const response = await fetch(`${server.url}/live/invoke/pets/actions/updatePet.ts`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(UPDATE),
  });
  assert.deepEqual(await response.json(), { name: "PUT /v1/pets/a%20b?notify=true" });
  assertUpdated();
});

test("generated blocks are MCP tools, with their schemas", async (context) => {
  const client = new Client({ name: "test", version: "1" });
  const requestInit = { headers: bearer(READ) };
  await client.connect(
    new StreamableHTTPClientTransport(new URL("/mcp", server.url), { requestInit }),
  );
  context.after(() => client.close());
  const { tools } = await client.listTools();
  const toolFor = (key: string): (typeof tools)[number] =>
    tools.find(({ title }) => title === key) ?? assert.fail(`No tool for ${key}`);

  const getPet = toolFor("pets/loaders/getPet.ts");
  assert.deepEqual(getPet.inputSchema.required, ["petId"]);
  const pet = await client.callTool({ name: getPet.name, arguments: { petId: "9", fields: "a" } });
  assert.match(JSON.stringify(pet.content), /GET \/v1\/pets\/9\?fields=a/);

  const update = toolFor("pets/actions/updatePet.ts");
  assert.ok(
    new Ajv({ strict: false, validateFormats: false }).validate(update.inputSchema, UPDATE),
  );
  await client.callTool({ name: update.name, arguments: UPDATE });
  assertUpdated();
  const missing = await client.callTool({ name: getPet.name, arguments: { petId: "missing" } });
  assert.equal(missing.isError, true);
});

test("a publish reconfigures the app", async () => {
  await publish(server.url, WRITE, { pets: petsBlock("/v2", "NEXT_TOKEN") });
  await eventually(async () => assert.match(await getText(`${server.url}/pet`), /GET \/v2\/pets/));
  assert.equal(api.last().headers.authorization, "Bearer second");
});
