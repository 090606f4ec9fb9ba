// The generated code, run on Node and checked by TypeScript.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import ts from "typescript";
import { acceptor, propsOf, schemaOf } from "../schema/support.ts";
import { writeFiles } from "../support/temp-site.ts";
import { siteWithPets, startApi } from "./support.ts";

const dir = await siteWithPets();
const api = await startApi();
writeFiles(dir, { "package.json": { type: "module" } });
const { default: install } = await import(pathToFileURL(join(dir, "pets", "mod.ts")).href);
const app = install({
  baseUrl: `${api.origin}/v1/`,
  token: { get: () => "s3cret" },
  apiKey: "k&1",
});

function run(file: string, props: object): Promise<unknown> {
  const block = app.manifest[file.split("/")[0] ?? ""][`pets/${file}.ts`];
  return block.default(props, undefined, app.state);
}

test("query, header and cookie parameters are sent in their styles", async () => {
  const lists = { tags: ["a b", "c"], ids: [1, 2], filter: { color: "red" } };
  await run("loaders/listPets", {
    limit: null,
    top: 0,
    xRequestId: "r1",
    session: "a;b",
    ...lists,
  });
  const { url, headers } = api.last();
  assert.equal(
    decodeURIComponent(url),
    "/v1/pets?tags=a+b&tags=c&ids=1,2&filter[color]=red&$top=0",
  );
  assert.equal(headers["x-request-id"], "r1");
  assert.equal(headers.cookie, "session=a%3Bb");
  assert.equal(headers.authorization, "Bearer s3cret");
});

test("a path parameter stays in its segment", async () => {
  await run("loaders/getPet", { petId: "../a?b#c" });
  assert.equal(api.last().url, "/v1/pets/..%2Fa%3Fb%23c");
  await assert.rejects(run("loaders/getPet", { petId: ".." }), /cannot be \. or \.\./);
  await assert.rejects(run("loaders/getPet", {}), /petId is required/);
});

test("bodies go as JSON, as a form and as multipart, each with its own credentials", async () => {
  await run("actions/updatePet", { petId: "7", body: { name: "Rex" } });
  assert.deepEqual([api.last().method, api.last().body], ["PUT", '{"name":"Rex"}']);

  await run("actions/getPet2", { body: { user: "a b", scopes: ["x", "y"] } });
  assert.equal(api.last().body, "user=a+b&scopes=x&scopes=y");
  assert.equal(api.last().headers.authorization, undefined);

  const photo = { petId: "7", format: "png", format2: "raw", body: { file: new Blob(["pixels"]) } };
  assert.ok((await run("actions/postPetsByPetIdPhotoByFormatResize", photo)) instanceof Response);
  assert.equal(api.last().url, "/v1/pets/7/photo.png:resize?format=raw&key=k%261");
  assert.match(api.last().body, /name="file"; filename=.*pixels/s);
});

test("an empty answer is null, and a refusal throws with its status and text", async () => {
  assert.equal(await run("actions/delete", { petId: "7" }), null);
  await assert.rejects(run("loaders/getPet", { petId: "missing" }), /answered 404.*No such pet/);
});

test("the app passes strict type checking", () => {
  writeFiles(dir, {
    "deco.d.ts": `
      declare module "@deco/deco" {
        export interface App<Manifest, State> { manifest: Manifest; state: State }
        export type AppContext<A extends { state: unknown }> = A["state"];
      }
      declare module "apps/website/loaders/secret.ts" {
        export interface Secret { get(): string | null }
      }`,
  });
  const program = ts.createProgram([join(dir, "deco.d.ts"), join(dir, "apps", "pets.ts")], {
    strict: true,
    noUnusedLocals: true,
    noEmit: true,
    skipDefaultLibCheck: true,
    allowImportingTsExtensions: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Preserve,
    types: [],
  });
  const faults = ts
    .getPreEmitDiagnostics(program)
    .map(
      (each) => `${each.file?.fileName}: ${ts.flattenDiagnosticMessageText(each.messageText, " ")}`,
    );
  assert.deepEqual(faults, []);
});

test("the document's limits and words reach the blocks' schemas, as text", async () => {
  const entries = {
    "loaders/list.ts": 'export { default } from "../pets/loaders/listPets.ts";',
    "actions/update.ts": 'export { default } from "../pets/actions/updatePet.ts";',
    "apps/pets.ts": readFileSync(join(dir, "apps", "pets.ts"), "utf8"),
  };
  writeFiles(dir, entries);
  const site = await schemaOf(entries, dir);
  const { limit, top } = propsOf(site, "site/loaders/list.ts").properties;
  assert.deepEqual([limit.minimum, limit.default], [1, 20]);
  assert.match(top.description, /^Ends .* here .ignore$/);

  const accepts = acceptor(site, "site/actions/update.ts");
  assert.ok(accepts({ petId: "7", body: { name: "Rex", mother: { name: "Bo" } } }));
  assert.ok(!accepts({ petId: "7", body: { name: "Rex", mother: { name: 1 } } }));
  const block = JSON.parse(readFileSync(join(dir, ".deco", "blocks", "pets.json"), "utf8"));
  assert.ok(acceptor(site, "site/apps/pets.ts")(block));
});
