import assert from "node:assert/strict";
import { after, test } from "node:test";
import { publish } from "../support/client.ts";
import { startServer } from "../support/command.ts";
import { eventually } from "../support/eventually.ts";
import { page, text, writeSite } from "../support/temp-site.ts";
import { type AnySchema, compile, follow } from "./support.ts";

const TOKEN = "write-token";
const home = page("/", text("Hi"), { __resolveType: "Greeting" });
const site = writeSite(
  {
    "loaders/products.ts": `export interface Product { sku: string }
      export default (): Product[] => [];`,
    "sections/Shelf.tsx": `import type { Product } from "../loaders/products.ts";
      export interface Props { products: Product[] }
      export default function Shelf(props: Props) { return <p />; }`,
  },
  { Greeting: text("Hello"), home },
);
const server = await startServer("dev", site, { env: { DECO_RELEASE_RELOAD_TOKEN: TOKEN } });
after(() => server.stop());
const url = `${server.url}/live/_meta`;

function titles(meta: AnySchema, schema: AnySchema): string[] {
  return follow(meta, schema).anyOf.map((option: AnySchema) => follow(meta, option).title);
}

test("every definition compiles, and the saved page validates", async () => {
  const meta = await (await fetch(url)).json();
  assert.deepEqual([meta.slots, meta.props], [undefined, undefined]);
  assert.equal(meta.manifest.blocks.sections["site/sections/Text.tsx"].namespace, "site");
  const validate = compile(meta.schema)("website/pages/Page.tsx");
  assert.ok(validate(home));
  assert.ok(!validate(page("/", text(1))));
  assert.ok(titles(meta, meta.schema.root.sections).includes("#site/sections/Text.tsx@Greeting"));
});

test("the ETag gives 304 until a publish adds a saved block to the schema", async () => {
  const first = await fetch(url);
  await first.arrayBuffer();
  const headers = { "if-none-match": first.headers.get("etag") ?? assert.fail("No ETag") };
  assert.equal((await fetch(url, { headers })).status, 304);

  const id = "Best sellers??? 日本";
  await publish(server.url, TOKEN, { [id]: { __resolveType: "site/loaders/products.ts" } });
  const meta = await eventually(async () => {
    const response = await fetch(url, { headers });
    assert.equal(response.status, 200);
    return response.json();
  });
  compile(meta.schema);
  const shelf = follow(meta, meta.manifest.blocks.sections["site/sections/Shelf.tsx"]);
  const { products } = follow(meta, shelf.allOf[0]).properties;
  assert.ok(titles(meta, products).includes(`#site/loaders/products.ts@${id}`));
});
