// Reads the tables of a generated manifest, and writes them again with every module lazy.

import { basename } from "node:path";
import type * as ast from "acorn";
import { simple } from "acorn-walk";
import { type Compiled, parseModule } from "./compile.ts";
import { constantOf, nameOf } from "./module-syntax.ts";

export interface ManifestBlock {
  kind: string;
  key: string;
  specifier: string;
}

export interface ManifestData {
  name: string;
  blocks: ManifestBlock[];
}

/** Newest first. */
export const MANIFEST_FILES = ["manifest.gen.ts", "live.gen.ts", "deco.gen.ts"];

/** The specifier under which generated code finds worker/site/module-runtime.ts. */
export const MODULE_RUNTIME = "vitrine:module-runtime";

/** Older manifests also hold Fresh's tables. */
const NOT_BLOCKS = new Set(["routes", "islands"]);

export function isManifest(pathOrUrl: string): boolean {
  return MANIFEST_FILES.includes(basename(pathOrUrl));
}

const manifests = new WeakMap<Compiled, ManifestData | undefined>();

/** Undefined if the module holds nothing like a manifest. */
export function readManifest(compiled: Compiled): ManifestData | undefined {
  if (!manifests.has(compiled)) manifests.set(compiled, findManifest(compiled));
  return manifests.get(compiled);
}

function findManifest({ code, statements }: Compiled): ManifestData | undefined {
  const namespaces = new Map<string, string>();
  for (const { specifier, bindings } of statements) {
    for (const { imported, as } of bindings) if (imported === "*") namespaces.set(as, specifier);
  }

  let manifest: ManifestData | undefined;
  simple(parseModule(code), {
    ObjectExpression(object) {
      const fields = fieldsOf(object);
      const blocks = [...fields].flatMap(([kind, table]) => blocksOf(kind, table, namespaces));
      if (blocks.length === 0 && !fields.has("baseUrl")) return;
      const name = fields.get("name");
      manifest = { name: (name && constantOf(name)) ?? nameFromKeys(blocks), blocks };
    },
  });
  return manifest;
}

export function fieldsOf(node: ast.Expression): Map<string, ast.Expression> {
  const properties = node.type === "ObjectExpression" ? node.properties : [];
  return new Map(
    properties.flatMap((field) =>
      field.type === "Property" ? [[nameOf(field.key), field.value]] : [],
    ),
  );
}

function blocksOf(
  kind: string,
  table: ast.Expression,
  namespaces: Map<string, string>,
): ManifestBlock[] {
  if (NOT_BLOCKS.has(kind)) return [];
  return [...fieldsOf(table)].flatMap(([key, value]) => {
    const specifier = value.type === "Identifier" && namespaces.get(value.name);
    // Manifests that were generated on Windows can hold backslashes.
    return specifier ? [{ kind, key: withSlashes(key), specifier: withSlashes(specifier) }] : [];
  });
}

function withSlashes(text: string): string {
  return text.replaceAll("\\", "/");
}

function nameFromKeys(blocks: ManifestBlock[]): string {
  const own = blocks.find(({ key, specifier }) => key.endsWith(specifier.slice(1)));
  const name = own?.key.slice(0, 1 - own.specifier.length);
  return name && name !== "." ? name : "site";
}

export function lazyManifestCode({ name, blocks }: ManifestData, baseUrl: string): string {
  const quote = JSON.stringify;
  const tables = [...new Set(blocks.map(({ kind }) => kind))].map((kind) => {
    const entries = blocks
      .filter((block) => block.kind === kind)
      .map(({ key, specifier }) => `${quote(key)}: lazyEntry(() => import(${quote(specifier)})),`);
    return `${quote(kind)}: {\n${entries.join("\n")}\n},`;
  });
  return [
    `import { lazyEntry } from ${quote(MODULE_RUNTIME)};`,
    `export default {`,
    ...tables,
    `name: ${quote(name)}, baseUrl: ${quote(baseUrl)} };`,
  ].join("\n");
}
