import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { runNew } from "../../cli/commands/new.ts";
import { newApp, newSection, newSite } from "../../cli/new/scaffold.ts";
import { type Files, tempFolder } from "../support/temp-site.ts";
import { PETS } from "./support.ts";

const read = (dir: string, file: string): string => readFileSync(join(dir, file), "utf8");
const listing = (dir: string): string[] => readdirSync(dir, { recursive: true, encoding: "utf8" });

function documentWith(schema: object): object {
  const responses = { 200: { content: { "application/json": { schema } } } };
  return {
    openapi: "3.0.3",
    servers: [{ url: "http://127.0.0.1" }],
    paths: { "/a": { get: { responses } } },
  };
}

test("a file that exists stops the command before it writes anything", async () => {
  const dir = tempFolder({ "deno.json": "{}", "apps/pets.ts": "mine", "sections/A.tsx": "mine" });
  const before = listing(dir);
  await assert.rejects(newSite(dir), /deno\.json exists already/);
  await assert.rejects(newSection("A", dir), /A\.tsx exists already/);
  await assert.rejects(newApp("pets", PETS, dir), /pets\.ts exists already/);
  assert.deepEqual(listing(dir), before);
  assert.equal(read(dir, "sections/A.tsx"), "mine");
});

test("a write that fails half way is undone", async () => {
  const dir = tempFolder({ static: "a file where a folder must go" });
  await assert.rejects(newSite(dir), /Nothing was written/);
  assert.deepEqual(listing(dir), ["static"]);
});

test("new blocks join the manifest under the site's own name", async () => {
  const manifest = `import * as $0 from "./sections/A.tsx";

const manifest = {
  "sections": {
    "deco-sites/shop/sections/A.tsx": $0,
  },
  "name": "deco-sites/shop",
};
`;
  const dir = tempFolder({ "manifest.gen.ts": manifest });
  await newSection("Product/Shelf", dir);
  await newApp("pets", PETS, dir);
  const text = read(dir, "manifest.gen.ts");
  assert.match(text, /import \* as \$1 from "\.\/sections\/Product\/Shelf\.tsx"/);
  assert.match(text, /"sections": \{\s+"deco-sites\/shop\/sections\/Product\/Shelf\.tsx": \$1,/);
  assert.match(text, /"apps": \{\s+"deco-sites\/shop\/apps\/pets\.ts": \$2,/);
  assert.match(read(dir, ".deco/blocks/pets.json"), /"deco-sites\/shop\/apps\/pets\.ts"/);
});

test("a manifest is read as code, however it is formatted", async () => {
  const manifest = `// "shop/sections/Shelf.tsx" was removed.\r
const manifest: object = { sections: {}, name: 'shop' } as const;\r
export default manifest;\r\n`;
  const dir = tempFolder({ "manifest.gen.ts": manifest });
  await newSection("Shelf", dir);
  const text = read(dir, "manifest.gen.ts");
  assert.match(text, /^import \* as \$0 from "\.\/sections\/Shelf\.tsx";\r$/m);
  assert.match(text, /sections: \{\r\n +"shop\/sections\/Shelf\.tsx": \$0,\}/);
});

test("a site with one decofile gets no blocks folder to hide it", async () => {
  const dir = tempFolder({ ".decofile.json": "{}" });
  assert.match(await newApp("pets", PETS, dir), /add pets\/install\.json to \.decofile\.json/);
  assert.ok(!existsSync(join(dir, ".deco")));
});

test("references lead into other files, relative to the file that holds them", async () => {
  const dir = tempFolder({
    "deno.json": "{}",
    "api.json": documentWith({ $ref: "models/order.yaml" }),
    "models/order.yaml": "properties:\n  line: { $ref: './parts.json#/a~1b' }",
    "models/parts.json": { "a/b": { type: "array", items: { $ref: "order.yaml" } } },
  });
  await newApp("orders", join(dir, "api.json"), dir);
  assert.equal(
    read(dir, "orders/types.ts"),
    "export interface Order {\n  line?: AB;\n}\n\nexport type AB = Order[];\n",
  );
});

test("a bad document is refused with its cause", async () => {
  const cases: [Files, RegExp][] = [
    [{ "a.yaml": "a: [1,\nb: 2" }, /a\.yaml: .* at line \d/],
    [{ "a.json": '{"openapi": }' }, /a\.json:1:13/],
    [{ "a.yaml": "just text" }, /not an OpenAPI 3 document/],
    [{ "a.json": { swagger: "2.0" } }, /Swagger 2/],
    [{ "a.json": { openapi: "3.0.0", paths: {} } }, /no operations/],
    [{ "a.json": documentWith({ $ref: "#/nowhere" }) }, /"#\/nowhere" leads nowhere/],
    [{ "a.json": documentWith({ $ref: "gone.json" }) }, /does not exist/],
    [{ "a.json": documentWith({ $ref: "http://127.0.0.1:9/a.json" }) }, /is a URL/],
    [{ "a.json": { openapi: "3.0.0", paths: { "/a": { $ref: "#/paths/~1a" } } } }, /in a circle/],
  ];
  for (const [files, cause] of cases) {
    const dir = tempFolder({ "deno.json": "{}", ...files });
    await assert.rejects(newApp("api", join(dir, Object.keys(files)[0] ?? ""), dir), cause);
    assert.equal(listing(dir).length, 2);
  }
});

test("bad arguments are refused with their cause", async () => {
  const site = ["--site", tempFolder({ "deno.json": "{}" })];
  const cases: [string[], RegExp][] = [
    [["page", "A"], /Expected site, section or app/],
    [["section"], /needs a NAME/],
    [["section", "A", "--force"], /Unknown option '--force'/],
    [["section", "../A", ...site], /cannot name a section/],
    [["section", "A", "--site", tempFolder()], /not a deco site/],
    [["app", "pets", ...site], /needs --openapi/],
    [["app", "a/b", "--openapi", PETS, ...site], /cannot name an app/],
    [["app", "sections", "--openapi", PETS, ...site], /Choose another name/],
    [["app", "pets", "--openapi", "gone.yaml", ...site], /gone\.yaml: no such file/],
  ];
  for (const [args, message] of cases)
    await assert.rejects(runNew(args), { name: "UserError", message });
});
