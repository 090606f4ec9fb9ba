// Reads and changes a site's own `manifest.gen.ts`, however it is formatted.

import ts from "typescript";
import { applyEdits, type Edit } from "../bundle/edits.ts";
import { importOf, kindOf } from "./manifest.ts";
import { literal } from "./source-text.ts";

interface Manifest {
  source: ts.SourceFile;
  tables: ts.ObjectLiteralExpression;
}

/** The prefix of its keys, if it states one. */
export function nameInManifest(text: string): string | undefined {
  const manifest = parseManifest(text);
  const name = manifest && fieldOf(manifest.tables, "name");
  return name && ts.isStringLiteralLike(name) ? name.text : undefined;
}

/** The manifest with one more block, or nothing if its tables are not written out. */
export function addToManifest(text: string, namespace: string, file: string): string | undefined {
  const manifest = parseManifest(text);
  if (!manifest) return undefined;
  const { source, tables } = manifest;
  const [kind, key] = [kindOf(file), `${namespace}/${file}`];
  const table = fieldOf(tables, kind);
  if (table && !ts.isObjectLiteralExpression(table)) return undefined;
  if (table && fieldOf(table, key)) return text;

  let number = 0;
  while (text.includes(`$${number}`)) number++;
  const entry = `\n    ${literal(key)}: $${number},`;
  const line = importOf(`$${number}`, file);
  const lastImport = source.statements.findLast(ts.isImportDeclaration);
  const insertion = (at: number, lines: string): Edit => ({
    start: at,
    end: at,
    text: text.includes("\r\n") ? lines.replaceAll("\n", "\r\n") : lines,
  });
  return applyEdits(text, [
    lastImport
      ? insertion(lastImport.end, `\n${line.trimEnd()}`)
      : insertion(source.getStart(), `${line}\n`),
    table
      ? insertion(table.properties.pos, entry)
      : insertion(tables.properties.pos, `\n  ${literal(kind)}: {${entry}\n  },`),
  ]);
}

function parseManifest(text: string): Manifest | undefined {
  const source = ts.createSourceFile("manifest.gen.ts", text, ts.ScriptTarget.Latest);
  let value = source.statements
    .filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) => [...declarationList.declarations])
    .find(({ name }) => ts.isIdentifier(name) && name.text === "manifest")?.initializer;
  while (value && (ts.isAsExpression(value) || ts.isSatisfiesExpression(value))) {
    value = value.expression;
  }
  return value && ts.isObjectLiteralExpression(value) ? { source, tables: value } : undefined;
}

function fieldOf(object: ts.ObjectLiteralExpression, key: string): ts.Node | undefined {
  const field = object.properties.find(({ name }) => name && "text" in name && name.text === key);
  return field && ts.isPropertyAssignment(field) ? field.initializer : field;
}
