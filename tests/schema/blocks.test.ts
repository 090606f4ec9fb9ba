import assert from "node:assert/strict";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { cacheDir } from "../../cli/paths.ts";
import { BUILT_IN_BLOCKS } from "../../cli/schema/built-ins.ts";
import type { SiteSchema } from "../../cli/schema/index.ts";
import { tempFolder, writeFiles } from "../support/temp-site.ts";
import {
  type AnySchema,
  acceptor,
  at,
  compile,
  follow,
  propsOf,
  SECTION,
  schemaOf,
  sectionSchema,
} from "./support.ts";

/** The keys of the modules that are offered for a prop. */
function offered(site: SiteSchema, prop: string, key = SECTION): string[] {
  const options: AnySchema[] = follow(site, propsOf(site, key).properties[prop]).anyOf ?? [];
  return options.flatMap((each) => follow(site, each).properties?.__resolveType?.enum ?? []);
}

test("a block's definition, manifest entry and root option follow deco's conventions", async () => {
  const site = await schemaOf({
    "sections/A.tsx": `export interface Props { a?: string }
      /** @title Banner @icon photo */
      export default function A({ a = "Hi" }: Props) {}`,
  });
  const $ref = `#/definitions/${btoa(SECTION)}`;
  const propsId = `${btoa(SECTION)}@Props`;
  assert.deepEqual(site.manifest.blocks.sections?.[SECTION], { $ref, namespace: "site" });
  assert.deepEqual(at(site.schema, $ref), {
    title: "Banner",
    icon: "photo",
    type: "object",
    allOf: [{ $ref: `#/definitions/${propsId}` }],
    required: ["__resolveType"],
    properties: { __resolveType: { type: "string", enum: [SECTION], default: SECTION } },
  });
  const options = site.schema.root.sections?.anyOf ?? [];
  assert.deepEqual(options[0], { $ref: "#/definitions/Resolvable" });
  assert.equal(options.find((each) => each.$ref === $ref)?.inputSchema, `#/definitions/${propsId}`);
  assert.deepEqual(site.slots[SECTION], ["/root/sections/anyOf"]);
  assert.deepEqual(propsOf(site).default, { a: "Hi" });
});

test("a section's props come from its loader, else its action, else its component", async () => {
  const view = "export default function View(props: { view: 1 }) {}";
  const action = "export async function action(props: { action: 1 }) {}";
  const files = {
    "sections/loader.tsx": `${view} ${action} export const loader = (props: { loader: 1 }) => 1;`,
    "sections/action.tsx": `${view} ${action}`,
    "sections/view.tsx": "const View = (props: { view: 1 }) => null; export default View;",
    "sections/reexport.tsx": 'export { default, loader } from "./loader.tsx";',
    "sections/object.tsx": `import type { PropsLoader } from "deco/mod.ts"; ${view}
      export const loader: PropsLoader<{ object: 1 }, { view: 1 }> = { view: 1 };`,
    "sections/typed.tsx": `import type { FunctionComponent } from "preact";
      const View: FunctionComponent<{ typed: 1 }> = (props) => null; export default View;`,
  };
  const site = await schemaOf(files);
  const names = Object.keys(files).map((file) => propsOf(site, `site/${file}`).required[0]);
  assert.deepEqual(names, ["loader", "action", "view", "loader", "object", "typed"]);
});

test("loaders, functions and flags are offered by the type that they give", async () => {
  const product = 'import type { Product } from "../types.ts";';
  const site = await sectionSchema(
    `${product}
     type Shelf = Product[];
     interface Props { list: Product[] | null; shelf?: Shelf; one?: Product; text?: string }`,
    {
      "types.ts": "export interface Product { sku: string }",
      "loaders/list.ts": `${product}
        export default async function (props: { count: number }): Promise<Product[] | null> {}`,
      "loaders/text.ts": "export default (): string => 'a';",
      "loaders/hidden.ts": `${product} /** @ignore */ export default (): Product => x;`,
      "actions/add.ts": `${product} export default (): Product => x;`,
      "functions/one.ts": `${product} import type { LoaderFunction } from "$live/types.ts";
        const one: LoaderFunction<{ id: string }, Product> = () => x; export default one;`,
      "flags/one.ts": `${product} import type { MultivariateFlag } from "@deco/deco/blocks";
        export default (props: MultivariateFlag<Product>): MultivariateFlag<Product> => props;`,
    },
  );
  assert.deepEqual(offered(site, "list"), ["site/loaders/list.ts"]);
  assert.deepEqual(offered(site, "shelf"), ["site/loaders/list.ts"]);
  assert.deepEqual(offered(site, "one"), ["site/flags/one.ts", "site/functions/one.ts"]);
  assert.deepEqual(offered(site, "text"), []);
  const slot = `${propsOf(site).properties.list.$ref.slice(1)}/anyOf`;
  assert.ok(site.slots["site/loaders/list.ts"]?.includes(slot));
  for (const pointer of Object.values(site.slots).flat()) {
    assert.ok(Array.isArray(at(site.schema, pointer)), pointer);
  }

  const accepts = acceptor(site);
  for (const list of [null, [{ sku: "a" }], { __resolveType: "Saved shelf" }]) {
    assert.ok(accepts({ list }));
  }
  assert.ok(accepts({ list: { __resolveType: "site/loaders/list.ts", count: 2 } }));
  assert.ok(!accepts({ list: { __resolveType: "site/loaders/list.ts" } }));
  assert.ok(!accepts({ list: { __resolveType: "site/loaders/text.ts" } }));
});

test("widgets, sections, matchers and secrets need no download", async () => {
  const site = await sectionSchema(`
    import type { ImageWidget, CSS } from "apps/admin/widgets.ts";
    import type { Secret } from "apps/website/loaders/secret.ts";
    import type { Matcher, Section } from "@deco/deco/blocks";
    interface Props { image?: ImageWidget; css?: CSS; token?: Secret; rule?: Matcher; list?: Section[] }`);
  const { image, css } = propsOf(site).properties;
  assert.equal(follow(site, image).format, "image-uri");
  assert.equal(follow(site, css).language, "css");
  assert.deepEqual(offered(site, "image"), ["website/flags/multivariate/image.ts"]);
  assert.deepEqual(offered(site, "token"), ["website/loaders/secret.ts"]);

  const accepts = acceptor(site);
  const rule = { __resolveType: "website/matchers/device.ts", mobile: true };
  const flag = (name: string, value: unknown): object => ({
    __resolveType: `website/flags/${name}.ts`,
    variants: [{ rule, value }],
  });
  const section = { __resolveType: SECTION };
  assert.ok(accepts({ rule, list: [flag("multivariate/section", section)] }));
  assert.ok(accepts({ list: flag("multivariate", [section, { __resolveType: "Header" }]) }));
  assert.ok(!accepts({ list: [rule] }));
  assert.ok(!accepts({ rule: { ...rule, mobile: "yes" } }));
});

test("the engine's own blocks and the website's props have schemas", async () => {
  const site = await schemaOf({
    "apps/site.ts": `import type { Props as Website } from "apps/website/mod.ts";
      export default function Site(props: Website & { greeting: string }) {}`,
    "apps/htmx.ts": 'export { default } from "apps/htmx/mod.ts";',
  });
  const validator = compile(site.schema);
  for (const key of Object.keys(BUILT_IN_BLOCKS)) {
    assert.notEqual((validator(key).schema as AnySchema).title, key, `${key} is declared`);
  }
  assert.doesNotMatch(JSON.stringify(site), /cannot be read/);
  assert.ok(propsOf(site, "site/apps/htmx.ts").properties.cdn);
  const routes = [{ __resolveType: "website/loaders/pages.ts" }];
  const accepts = acceptor(site, "site/apps/site.ts");
  assert.ok(accepts({ greeting: "", routes }));
  assert.ok(!accepts({ greeting: "", routes: [{ __resolveType: "website/loaders/secret.ts" }] }));
});

test("ids are the same in any folder, and any key makes a valid reference", async () => {
  const file = "sections/Ação/タaタaタa~~~.tsx";
  const files = { [file]: "interface Ñ { a: string } export default (props: Ñ) => null;" };
  const [first, second] = [await schemaOf(files), await schemaOf(files)];
  assert.deepEqual(first, second);
  assert.match(Buffer.from(`site/${file}`).toString("base64"), /\/.*\+/);
  assert.ok(!acceptor(first, `site/${file}`)({ a: 1 }));
});

test("the cache follows a file's content, and survives damage", async () => {
  const files = {
    "sections/A.tsx":
      'import type { Props } from "../props.ts"; export default (p: Props) => null;',
    "props.ts": "export interface Props { before: string }",
  };
  const dir = tempFolder(files);
  assert.deepEqual(propsOf(await schemaOf(files, dir)).required, ["before"]);
  writeFiles(dir, { "props.ts": "export interface Props { after: string }" });
  const changed = await schemaOf(files, dir);
  assert.deepEqual(propsOf(changed).required, ["after"]);

  const entries = readdirSync(cacheDir(), { recursive: true, encoding: "utf8" });
  for (const entry of entries.filter((name) => name.endsWith(".json"))) {
    writeFileSync(join(cacheDir(), entry), "{");
  }
  assert.deepEqual(await schemaOf(files, dir), changed);
});
