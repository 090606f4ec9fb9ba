import ts from "typescript";
import { type Declaration, type ModuleSyntax, own, type TypeSyntax } from "../syntax.ts";
import { docOf } from "./doc-comment.ts";
import {
  hasModifier,
  nameOf,
  readLiteral,
  readMembers,
  readType,
  readTypeParameters,
  UNKNOWN,
} from "./types.ts";
import { readFunction, readValue, readVariable } from "./values.ts";

/** Reads a file's declarations. TypeScript's parser recovers from syntax errors. */
export function parseModule(text: string, extension: string): ModuleSyntax {
  const source = ts.createSourceFile(`module${extension}`, text, {
    languageVersion: ts.ScriptTarget.Latest,
    jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
  });
  const module: ModuleSyntax = { types: {}, values: {}, imports: {}, exports: {}, stars: [] };
  for (const statement of source.statements) {
    if (ts.isImportDeclaration(statement)) readImport(statement, module);
    else if (ts.isExportDeclaration(statement)) readExport(statement, module);
    else if (ts.isExportAssignment(statement)) readDefaultExport(statement, source, module);
    else {
      const names = declare(statement, source, module, "");
      if (!hasModifier(statement, ts.SyntaxKind.ExportKeyword)) continue;
      const isDefault = hasModifier(statement, ts.SyntaxKind.DefaultKeyword);
      for (const name of names) module.exports[isDefault ? "default" : name] = { name };
    }
  }
  return module;
}

function readImport(node: ts.ImportDeclaration, { imports }: ModuleSyntax): void {
  const from = nameOf(node.moduleSpecifier);
  const { name, namedBindings } = node.importClause ?? {};
  if (name) imports[name.text] = { from, name: "default" };
  if (!namedBindings) return;
  if (ts.isNamespaceImport(namedBindings)) {
    imports[namedBindings.name.text] = { from, name: "*" };
    return;
  }
  for (const each of namedBindings.elements) {
    imports[each.name.text] = { from, name: (each.propertyName ?? each.name).text };
  }
}

function readExport(node: ts.ExportDeclaration, { exports, stars }: ModuleSyntax): void {
  const from = node.moduleSpecifier && nameOf(node.moduleSpecifier);
  const clause = node.exportClause;
  if (!clause) {
    if (from) stars.push(from);
  } else if (ts.isNamespaceExport(clause)) {
    exports[clause.name.text] = { from, name: "*" };
  } else {
    for (const each of clause.elements) {
      exports[each.name.text] = { from, name: (each.propertyName ?? each.name).text };
    }
  }
}

function readDefaultExport(
  node: ts.ExportAssignment,
  source: ts.SourceFile,
  module: ModuleSyntax,
): void {
  if (ts.isIdentifier(node.expression)) {
    module.exports.default = { name: node.expression.text };
    return;
  }
  module.values.default = {
    type: readValue(node.expression, { source }),
    doc: docOf(node, source),
  };
  module.exports.default = { name: "default" };
}

/** Adds what a statement declares, and returns the names. */
function declare(
  node: ts.Statement,
  source: ts.SourceFile,
  module: ModuleSyntax,
  prefix: string,
): string[] {
  const doc = docOf(node, source);
  if (ts.isVariableStatement(node)) {
    return node.declarationList.declarations.flatMap((each) => {
      if (!ts.isIdentifier(each.name)) return [];
      module.values[prefix + each.name.text] = { type: readVariable(each, { source }), doc };
      return [each.name.text];
    });
  }
  if (ts.isFunctionDeclaration(node)) {
    const name = node.name?.text ?? "default";
    module.values[prefix + name] = { type: readFunction(node, source), doc };
    return [name];
  }
  if (ts.isTypeAliasDeclaration(node) || ts.isInterfaceDeclaration(node)) {
    const name = prefix + node.name.text;
    const earlier = own(module.types, name);
    module.types[name] = {
      type: ts.isTypeAliasDeclaration(node)
        ? readType(node.type, source)
        : readInterface(node, source, earlier),
      parameters: readTypeParameters(node, source),
      doc: doc ?? earlier?.doc,
    };
    return [node.name.text];
  }
  if (ts.isEnumDeclaration(node)) {
    const name = prefix + node.name.text;
    const members = readEnum(node);
    for (const each of members) module.types[`${name}.${each.name}`] = { type: each.type };
    module.types[name] = { type: { kind: "union", members: members.map(({ type }) => type) }, doc };
    module.values[name] = {
      type: { kind: "object", members: members.map((each) => ({ ...each, optional: false })) },
    };
    return [node.name.text];
  }
  if (ts.isModuleDeclaration(node) && node.body && ts.isModuleBlock(node.body)) {
    const inner = `${prefix}${node.name.text}.`;
    for (const statement of node.body.statements) declare(statement, source, module, inner);
    return [node.name.text];
  }
  return [];
}

/** An interface is its bases, its earlier declarations and its own members, the later winning. */
function readInterface(
  node: ts.InterfaceDeclaration,
  source: ts.SourceFile,
  earlier: Declaration | undefined,
): TypeSyntax {
  const bases = (node.heritageClauses ?? []).flatMap((clause) =>
    clause.types.map((base) => readType(base, source)),
  );
  if (earlier) bases.push(earlier.type);
  const body = readMembers(node.members, source);
  return bases.length > 0 ? { kind: "intersection", members: [...bases, body] } : body;
}

function readEnum(node: ts.EnumDeclaration): { name: string; type: TypeSyntax }[] {
  let next = 0;
  return node.members.map(({ name, initializer }) => {
    const type: TypeSyntax = initializer
      ? (readLiteral(initializer) ?? UNKNOWN)
      : { kind: "literal", value: next };
    if (type.kind === "literal" && typeof type.value === "number") next = type.value + 1;
    return { name: nameOf(name) ?? "", type };
  });
}
