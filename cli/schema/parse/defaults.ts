import ts from "typescript";
import type { Json } from "../syntax.ts";
import { nameOf, readLiteral } from "./types.ts";

/** The literals in `({ size = 2 }: Props = { title: "Hi" })`, by prop. */
export function defaultsOf(
  parameter: ts.ParameterDeclaration,
  source: ts.SourceFile,
): Record<string, Json> | undefined {
  const whole = parameter.initializer && constantOf(parameter.initializer, source);
  const isObject = typeof whole === "object" && whole !== null && !Array.isArray(whole);
  const entries = isObject ? Object.entries(whole) : [];
  if (ts.isObjectBindingPattern(parameter.name)) {
    for (const { propertyName, name, initializer } of parameter.name.elements) {
      const key = nameOf(propertyName ?? name);
      const value = initializer && constantOf(initializer, source);
      if (key !== undefined && value !== undefined) entries.push([key, value]);
    }
  }
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** The value of a literal, or of a top-level constant that holds one. */
function constantOf(node: ts.Expression, source: ts.SourceFile): Json | undefined {
  if (!ts.isIdentifier(node)) return literalOf(node);
  const initializer = source.statements
    .filter(ts.isVariableStatement)
    .flatMap((statement) => statement.declarationList.declarations)
    .find((declaration) => nameOf(declaration.name) === node.text)?.initializer;
  return initializer && literalOf(initializer);
}

function literalOf(node: ts.Expression): Json | undefined {
  if (ts.isAsExpression(node) || ts.isSatisfiesExpression(node)) return literalOf(node.expression);
  if (ts.isArrayLiteralExpression(node)) {
    const items = node.elements.map(literalOf);
    return items.every((item) => item !== undefined) ? items : undefined;
  }
  if (ts.isObjectLiteralExpression(node)) {
    const entries: [string, Json][] = [];
    for (const property of node.properties) {
      if (!ts.isPropertyAssignment(property)) return undefined;
      const [key, value] = [nameOf(property.name), literalOf(property.initializer)];
      if (key === undefined || value === undefined) return undefined;
      entries.push([key, value]);
    }
    return Object.fromEntries(entries);
  }
  const literal = readLiteral(node);
  return literal && (literal.kind === "literal" ? literal.value : null);
}
