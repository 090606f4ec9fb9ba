// The types of values, as far as they show in one file: for `typeof x` and for functions.

import ts from "typescript";
import type { FunctionSyntax, MemberSyntax, TypeSyntax } from "../syntax.ts";
import { defaultsOf } from "./defaults.ts";
import { nameOf, readLiteral, readType, readTypeParameters, UNKNOWN } from "./types.ts";

type FunctionNode = ts.FunctionDeclaration | ts.FunctionExpression | ts.ArrowFunction;

interface Context {
  source: ts.SourceFile;
  /** Parameters and constants of the enclosing function. */
  locals?: Map<string, TypeSyntax>;
  /** Under `as const`, literals keep their value. */
  isConst?: boolean;
}

/** These give what they were given, as far as its type goes. */
const PASSES_ON = /(?:^|\.)(?:memo|forwardRef|Promise\.all)$/;
const FALLBACKS = new Set([ts.SyntaxKind.QuestionQuestionToken, ts.SyntaxKind.BarBarToken]);

export function readVariable(node: ts.VariableDeclaration, context: Context): TypeSyntax {
  const { initializer, type } = node;
  if (!initializer) return readType(type, context.source);
  // A function's own annotations say more than a general type such as `Handler` does.
  const isAnnotated = isFunction(initializer) && initializer.parameters[0]?.type !== undefined;
  const declared = readType(type, context.source);
  const isGeneric = declared.kind === "reference" && declared.args.length > 0;
  if (type && (isGeneric || !isAnnotated)) return declared;
  return (!context.locals && readLiteral(initializer)) || readValue(initializer, context);
}

export function readValue(node: ts.Expression, context: Context): TypeSyntax {
  const literal = readLiteral(node);
  if (literal) return context.isConst ? literal : widen(literal);
  if (isFunction(node)) return readFunction(node, context.source);
  if (ts.isIdentifier(node)) {
    return context.locals?.get(node.text) ?? { kind: "typeof", path: [node.text] };
  }
  if (ts.isTemplateExpression(node)) return { kind: "primitive", type: "string" };
  if (ts.isAsExpression(node)) {
    return ts.isConstTypeReference(node.type)
      ? readValue(node.expression, { ...context, isConst: true })
      : readType(node.type, context.source);
  }
  if (
    ts.isParenthesizedExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isAwaitExpression(node) ||
    ts.isNonNullExpression(node)
  ) {
    return readValue(node.expression, context);
  }
  if (ts.isPropertyAccessExpression(node)) {
    return member(readValue(node.expression, context), node.name.text);
  }
  if (ts.isObjectLiteralExpression(node)) return readObject(node, context);
  if (ts.isArrayLiteralExpression(node)) {
    const items = node.elements.map((each) => readValue(each, context));
    if (!context.isConst) return { kind: "array", items: items[0] ?? UNKNOWN };
    return { kind: "tuple", items, required: items.length };
  }
  if (ts.isNewExpression(node) && /^(Date|URL)$/.test(nameOf(node.expression) ?? "")) {
    return { kind: "reference", path: [node.expression.getText(context.source)], args: [] };
  }
  if (ts.isBinaryExpression(node) && FALLBACKS.has(node.operatorToken.kind)) {
    return readValue(node.left, context);
  }
  return ts.isCallExpression(node) ? readCall(node, context) : UNKNOWN;
}

function readCall(node: ts.CallExpression, context: Context): TypeSyntax {
  const { expression: callee } = node;
  const [first] = node.arguments;
  if (first && PASSES_ON.test(callee.getText(context.source))) return readValue(first, context);
  const isMap = ts.isPropertyAccessExpression(callee) && callee.name.text === "map";
  if (isMap && first && isFunction(first)) {
    const item = member(readValue(callee.expression, context), 0);
    const { source, locals } = context;
    const result = first.type
      ? readType(first.type, source)
      : inferResult(first, { source, locals }, item);
    return { kind: "array", items: result };
  }
  const args = node.typeArguments?.map((each) => readType(each, context.source));
  return { kind: "returnOf", of: readValue(callee, context), args };
}

export function readFunction(node: FunctionNode, source: ts.SourceFile): FunctionSyntax {
  const [first] = node.parameters;
  return {
    kind: "function",
    typeParameters: readTypeParameters(node, source),
    props: first && (first.type ? readType(first.type, source) : null),
    defaults: first && defaultsOf(first, source),
    returns: node.type ? readType(node.type, source) : inferResult(node, { source }),
  };
}

/**
 * The type of the function's last `return` that gives something, outside any `catch`.
 * `argument` is the type of a first parameter that has no annotation.
 */
function inferResult(
  { body, parameters }: FunctionNode,
  outer: Context,
  argument = UNKNOWN,
): TypeSyntax {
  if (!body) return UNKNOWN;
  const { source } = outer;
  const locals = new Map(outer.locals);
  const context = { source, locals };
  for (const [index, { name, type }] of parameters.entries()) {
    bind(name, index === 0 && !type ? argument : readType(type, source), locals);
  }
  if (!ts.isBlock(body)) return readValue(body, context);
  const results = resultsIn(body, []);
  const result = results.findLast(({ value }) => !isNothing(value)) ?? results.at(-1);
  if (!result) return UNKNOWN;
  const statements = result.blocks.flatMap((block) => [...block.statements]);
  for (const statement of statements.filter(ts.isVariableStatement)) {
    for (const each of statement.declarationList.declarations) {
      bind(each.name, readVariable(each, context), locals);
    }
  }
  return readValue(result.value, context);
}

interface Result {
  value: ts.Expression;
  /** The blocks around the `return`, the outermost first. */
  blocks: ts.Block[];
}

function resultsIn(node: ts.Statement | undefined, blocks: ts.Block[]): Result[] {
  if (!node) return [];
  if (ts.isReturnStatement(node))
    return node.expression ? [{ value: node.expression, blocks }] : [];
  if (ts.isBlock(node))
    return node.statements.flatMap((each) => resultsIn(each, [...blocks, node]));
  if (ts.isTryStatement(node)) return resultsIn(node.tryBlock, blocks);
  if (!ts.isIfStatement(node)) return [];
  return [node.thenStatement, node.elseStatement].flatMap((each) => resultsIn(each, blocks));
}

function isNothing(node: ts.Expression): boolean {
  if (ts.isArrayLiteralExpression(node)) return node.elements.length === 0;
  if (ts.isIdentifier(node)) return node.text === "undefined";
  return node.kind === ts.SyntaxKind.NullKeyword;
}

/** Each use of a local copies its type, so a long one is dropped before the copies multiply. */
const MAX_LOCAL_LENGTH = 4000;

function bind(name: ts.BindingName, type: TypeSyntax, locals: Map<string, TypeSyntax>): void {
  if (ts.isIdentifier(name)) {
    locals.set(name.text, JSON.stringify(type).length > MAX_LOCAL_LENGTH ? UNKNOWN : type);
    return;
  }
  for (const element of name.elements) {
    if (ts.isOmittedExpression(element)) continue;
    const isProperty = ts.isObjectBindingPattern(name) && !element.dotDotDotToken;
    const key = isProperty ? nameOf(element.propertyName ?? element.name) : undefined;
    bind(element.name, key === undefined ? UNKNOWN : member(type, key), locals);
  }
}

function readObject(node: ts.ObjectLiteralExpression, context: Context): TypeSyntax {
  const spreads: TypeSyntax[] = [];
  const members: MemberSyntax[] = [];
  for (const property of node.properties) {
    if (ts.isSpreadAssignment(property)) {
      spreads.push(readValue(property.expression, context));
      continue;
    }
    const name = nameOf(property.name);
    if (name === undefined) continue;
    let type = UNKNOWN;
    if (ts.isPropertyAssignment(property)) type = readValue(property.initializer, context);
    if (ts.isShorthandPropertyAssignment(property)) type = readValue(property.name, context);
    members.push({ name, type, optional: false });
  }
  const object: TypeSyntax = { kind: "object", members };
  return spreads.length > 0 ? { kind: "intersection", members: [...spreads, object] } : object;
}

function member(object: TypeSyntax, name: string | number): TypeSyntax {
  if (object.kind === "unknown") return UNKNOWN;
  if (object.kind === "typeof") return { kind: "typeof", path: [...object.path, String(name)] };
  return { kind: "index", object, key: { kind: "literal", value: name } };
}

function widen(type: TypeSyntax): TypeSyntax {
  if (type.kind !== "literal") return type;
  return { kind: "primitive", type: typeof type.value as "string" | "number" | "boolean" };
}

function isFunction(node: ts.Node): node is ts.FunctionExpression | ts.ArrowFunction {
  return ts.isArrowFunction(node) || ts.isFunctionExpression(node);
}
