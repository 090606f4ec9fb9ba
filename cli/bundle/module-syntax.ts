// What a JavaScript module imports and exports, and where it says so.

import type * as ast from "acorn";
import { simple } from "acorn-walk";
import type { Range } from "./edits.ts";
import { findTestsFor } from "./platform-tests.ts";

export interface Binding {
  /** The other module's export, or `*` for its namespace. */
  imported: string;
  /** The local name or, in a re-export, the exported one. */
  as: string;
  offset: number;
}

/** An `import`, or an `export` with `from`. */
export interface ImportStatement {
  form: "import" | "export" | "export-all";
  specifier: string;
  specifierOffset: number;
  bindings: Binding[];
  start: number;
  end: number;
}

/** An `import()`. Its `specifier` is known if it is a constant. */
export interface DynamicImport {
  offset: number;
  specifier?: string;
  /** The constant ends of a template, such as `./locales/` and `.json`. */
  pattern?: { head: string; tail: string };
}

export interface ModuleSyntax {
  statements: ImportStatement[];
  /** Without those that `export *` adds. */
  exports: Set<string>;
  /** The local name of each export that is a constant, a function or a class of its own. */
  constants: Map<string, string>;
  dynamicImports: DynamicImport[];
  metaRanges: Range[];
  /** The constants that it gives to `import.meta.resolve`. */
  metaResolved: string[];
  /** The operands of `typeof window` and `typeof Deno`. */
  windowTests: Range[];
  denoTests: Range[];
}

export function scanModule(program: ast.Program, code: string): ModuleSyntax {
  const syntax: ModuleSyntax = {
    statements: program.body.flatMap(importStatementOf),
    exports: new Set(program.body.flatMap(exportedNames)),
    constants: constantExports(program),
    dynamicImports: [],
    metaRanges: [],
    metaResolved: [],
    windowTests: findTestsFor("window", program, code),
    denoTests: findTestsFor("Deno", program, code),
  };
  if (!/\bimport[(.]/.test(code)) return syntax;
  simple(program, {
    ImportExpression: (node) => syntax.dynamicImports.push(dynamicImportOf(node)),
    MetaProperty({ meta, start, end }) {
      if (meta.name === "import") syntax.metaRanges.push({ start, end });
    },
    CallExpression({ callee, arguments: [argument] }) {
      if (callee.type !== "MemberExpression" || callee.object.type !== "MetaProperty") return;
      const specifier = argument && constantOf(argument);
      if (specifier && nameOf(callee.property) === "resolve") syntax.metaResolved.push(specifier);
    },
  });
  return syntax;
}

function importStatementOf(node: ast.Program["body"][number]): ImportStatement[] {
  if (!("source" in node) || !node.source) return [];
  const { start, end, source } = node;
  const place = { specifier: String(source.value), specifierOffset: source.start, start, end };
  if (node.type === "ImportDeclaration") {
    return [{ ...place, form: "import", bindings: node.specifiers.map(importBinding) }];
  }
  if (node.type === "ExportNamedDeclaration") {
    const bindings = node.specifiers.map((item) =>
      binding(nameOf(item.local), item.exported, item),
    );
    return [{ ...place, form: "export", bindings }];
  }
  return node.exported
    ? [{ ...place, form: "export", bindings: [binding("*", node.exported, node)] }]
    : [{ ...place, form: "export-all", bindings: [] }];
}

function importBinding(node: ast.ImportDeclaration["specifiers"][number]): Binding {
  if (node.type === "ImportSpecifier") return binding(nameOf(node.imported), node.local, node);
  return binding(node.type === "ImportDefaultSpecifier" ? "default" : "*", node.local, node);
}

function binding(imported: string, as: ast.AnyNode, place: ast.Node): Binding {
  return { imported, as: nameOf(as), offset: place.start };
}

function exportedNames(node: ast.Program["body"][number]): string[] {
  if (node.type === "ExportDefaultDeclaration") return ["default"];
  if (node.type === "ExportAllDeclaration") return node.exported ? [nameOf(node.exported)] : [];
  if (node.type !== "ExportNamedDeclaration") return [];
  const { declaration, specifiers } = node;
  if (!declaration) return specifiers.map(({ exported }) => nameOf(exported));
  if (declaration.type !== "VariableDeclaration") return [declaration.id.name];
  return declaration.declarations.flatMap(({ id }) => declaredNames(id));
}

function constantExports(program: ast.Program): Map<string, string> {
  const { body } = program;
  const declared = new Set(body.flatMap(constantNames));
  const constants = new Set(body.filter(isVariable).flatMap(constantNames));
  // A function or a class can be replaced, as by a helper that sets itself up at its first call.
  if (declared.size > constants.size) {
    simple(program, {
      AssignmentExpression({ left }) {
        for (const name of declaredNames(left)) if (!constants.has(name)) declared.delete(name);
      },
    });
  }
  const exported = body.flatMap((node): [string, string][] => {
    if (node.type === "ExportDefaultDeclaration") {
      return constantNames(node).map((name) => ["default", name]);
    }
    if (node.type !== "ExportNamedDeclaration" || node.source) return [];
    if (node.declaration) return constantNames(node).map((name) => [name, name]);
    return node.specifiers.map(({ exported, local }) => [nameOf(exported), nameOf(local)]);
  });
  return new Map(exported.filter(([, local]) => declared.has(local)));
}

function isVariable(node: ast.AnyNode): boolean {
  return ("declaration" in node ? node.declaration : node)?.type === "VariableDeclaration";
}

function constantNames(node: ast.AnyNode): string[] {
  if ("declaration" in node) return node.declaration ? constantNames(node.declaration) : [];
  if (node.type === "FunctionDeclaration" || node.type === "ClassDeclaration") {
    return declaredNames(node.id);
  }
  const isConstant = node.type === "VariableDeclaration" && node.kind === "const";
  return isConstant ? node.declarations.flatMap(({ id }) => declaredNames(id)) : [];
}

export function declaredNames(node: ast.AnyNode | null): string[] {
  switch (node?.type) {
    case "Identifier":
      return [node.name];
    case "ObjectPattern":
      return node.properties.flatMap(declaredNames);
    case "ArrayPattern":
      return node.elements.flatMap(declaredNames);
    case "Property":
      return declaredNames(node.value);
    case "RestElement":
      return declaredNames(node.argument);
    case "AssignmentPattern":
      return declaredNames(node.left);
    default:
      return [];
  }
}

function dynamicImportOf({ start: offset, source }: ast.ImportExpression): DynamicImport {
  const specifier = constantOf(source);
  if (specifier !== undefined) return { offset, specifier };
  const ends = source.type === "TemplateLiteral" ? source.quasis : concatenated(source);
  const textOf = (node?: ast.AnyNode): string =>
    (node?.type === "TemplateElement" ? node.value.cooked : node && constantOf(node)) ?? "";
  return { offset, pattern: { head: textOf(ends[0]), tail: textOf(ends.at(-1)) } };
}

function concatenated(node: ast.AnyNode): ast.AnyNode[] {
  const isSum = node.type === "BinaryExpression" && node.operator === "+";
  return isSum ? [...concatenated(node.left), node.right] : [node];
}

export function constantOf(node: ast.AnyNode): string | undefined {
  if (node.type === "Literal" && typeof node.value === "string") return node.value;
  if (node.type !== "TemplateLiteral" || node.expressions.length > 0) return undefined;
  return node.quasis[0]?.value.cooked ?? undefined;
}

/** The text of an identifier or a string. */
export function nameOf(node: ast.AnyNode): string {
  return node.type === "Identifier" ? node.name : (constantOf(node) ?? "");
}
