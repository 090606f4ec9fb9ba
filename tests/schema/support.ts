import assert from "node:assert/strict";
import { join } from "node:path";
import { Ajv, type ValidateFunction } from "ajv";
import { openSite } from "../../cli/bundle/site-source.ts";
import { buildSchema, type SiteSchema } from "../../cli/schema/index.ts";
import { type Files, tempFolder } from "../support/temp-site.ts";

process.env.VITRINE_CACHE_DIR = tempFolder();

// biome-ignore lint/suspicious/noExplicitAny: tests reach into schemas of any shape
export type AnySchema = any;

const BLOCK_FILE = /^(sections|loaders|actions|functions|flags|matchers|apps)\//;

export const SECTION = "site/sections/A.tsx";

/** The schema of an offline site, whose blocks are the files in its block folders. */
export async function schemaOf(files: Files, dir = tempFolder(files)): Promise<SiteSchema> {
  const source = await openSite({ dir, maps: {}, offline: true, progress() {} });
  const modules = Object.keys(files).flatMap((file) => {
    const kind = BLOCK_FILE.exec(file)?.[1];
    return kind ? [{ key: `site/${file}`, kind, file: join(dir, file) }] : [];
  });
  return JSON.parse(JSON.stringify(await buildSchema(source, modules)));
}

/** A site with one section. `types` declares its `Props`. */
export function sectionSchema(types: string, files: Files = {}): Promise<SiteSchema> {
  const code = `${types}\nexport default function A(props: Props) { return <p />; }`;
  return schemaOf({ "sections/A.tsx": code, ...files });
}

export function at(root: unknown, pointer: string): AnySchema {
  const steps = pointer.split("/").slice(1);
  return steps.reduce((node: AnySchema, step) => node?.[step.replaceAll("~1", "/")], root);
}

export function follow(site: SiteSchema, schema: AnySchema): AnySchema {
  const { $ref, ...own } = schema;
  return $ref ? { ...follow(site, at(site.schema, $ref)), ...own } : own;
}

export function propsOf(site: SiteSchema, key = SECTION): AnySchema {
  return follow(site, site.schema.definitions[site.props[key] ?? assert.fail(`${key}: no props`)]);
}

/** Compiles every definition, and gives the validator of a block by its key. */
export function compile(schema: SiteSchema["schema"]): (key: string) => ValidateFunction {
  const ajv = new Ajv({ strict: false, validateFormats: false, code: { optimize: false } });
  ajv.addSchema(schema, "meta");
  const validator = (id: string): ValidateFunction =>
    ajv.getSchema(`meta#/definitions/${id.replaceAll("/", "~1")}`) ?? assert.fail(`No ${id}`);
  for (const id of Object.keys(schema.definitions)) validator(id);
  return (key) => validator(Buffer.from(key).toString("base64"));
}

/** Checks a section's props against its definition. */
export function acceptor(site: SiteSchema, key = SECTION): (props: object) => boolean {
  const validate = compile(site.schema)(key);
  return (props) => validate({ __resolveType: key, ...props });
}
