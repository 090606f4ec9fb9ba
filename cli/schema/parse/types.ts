import ts from "typescript";
import type { MemberSyntax, TypeParameter, TypeSyntax } from "../syntax.ts";
import { docOf } from "./doc-comment.ts";

export const UNKNOWN: TypeSyntax = { kind: "unknown" };

const KEYWORDS: Partial<Record<ts.SyntaxKind, TypeSyntax>> = {
  [ts.SyntaxKind.StringKeyword]: { kind: "primitive", type: "string" },
  [ts.SyntaxKind.TemplateLiteralType]: { kind: "primitive", type: "string" },
  [ts.SyntaxKind.NumberKeyword]: { kind: "primitive", type: "number" },
  [ts.SyntaxKind.BigIntKeyword]: { kind: "primitive", type: "number" },
  [ts.SyntaxKind.BooleanKeyword]: { kind: "primitive", type: "boolean" },
  [ts.SyntaxKind.UndefinedKeyword]: { kind: "primitive", type: "undefined" },
  [ts.SyntaxKind.VoidKeyword]: { kind: "primitive", type: "undefined" },
  [ts.SyntaxKind.NeverKeyword]: { kind: "union", members: [] },
  [ts.SyntaxKind.ObjectKeyword]: { kind: "object", members: [], rest: UNKNOWN },
};

/** Reads a type annotation. What cannot be read is `unknown`. */
export function readType(node: ts.TypeNode | undefined, source: ts.SourceFile): TypeSyntax {
  if (!node) return UNKNOWN;
  const read = (child: ts.TypeNode | undefined): TypeSyntax => readType(child, source);
  const keyword = KEYWORDS[node.kind];
  if (keyword) return keyword;
  if (ts.isTypeReferenceNode(node) || ts.isExpressionWithTypeArguments(node)) {
    const path = pathOf(ts.isTypeReferenceNode(node) ? node.typeName : node.expression);
    return path ? { kind: "reference", path, args: node.typeArguments?.map(read) ?? [] } : UNKNOWN;
  }
  if (ts.isLiteralTypeNode(node)) return readLiteral(node.literal) ?? UNKNOWN;
  if (ts.isArrayTypeNode(node)) return { kind: "array", items: read(node.elementType) };
  if (ts.isTypeLiteralNode(node)) return readMembers(node.members, source);
  if (ts.isUnionTypeNode(node)) return { kind: "union", members: node.types.map(read) };
  if (ts.isIntersectionTypeNode(node)) {
    return { kind: "intersection", members: node.types.map(read) };
  }
  if (ts.isParenthesizedTypeNode(node) || ts.isOptionalTypeNode(node)) return read(node.type);
  if (ts.isNamedTupleMember(node)) return read(node.type);
  if (ts.isTupleTypeNode(node)) return readTuple(node, source);
  if (ts.isTypeOperatorNode(node)) {
    const of = read(node.type);
    return node.operator === ts.SyntaxKind.KeyOfKeyword ? { kind: "keyof", of } : of;
  }
  if (ts.isIndexedAccessTypeNode(node)) {
    return { kind: "index", object: read(node.objectType), key: read(node.indexType) };
  }
  if (ts.isTypeQueryNode(node)) return { kind: "typeof", path: pathOf(node.exprName) ?? [] };
  if (ts.isImportTypeNode(node)) return readImportType(node, source);
  if (ts.isMappedTypeNode(node) && !node.nameType) {
    return {
      kind: "mapped",
      parameter: node.typeParameter.name.text,
      keys: read(node.typeParameter.constraint),
      value: read(node.type),
      optional: node.questionToken && node.questionToken.kind !== ts.SyntaxKind.MinusToken,
    };
  }
  if (ts.isConditionalTypeNode(node)) {
    return {
      kind: "conditional",
      check: read(node.checkType),
      extends: read(node.extendsType),
      yes: read(node.trueType),
      no: read(node.falseType),
    };
  }
  if (ts.isFunctionTypeNode(node)) {
    return {
      kind: "function",
      typeParameters: readTypeParameters(node, source),
      props: node.parameters[0] && read(node.parameters[0].type),
      returns: read(node.type),
    };
  }
  return UNKNOWN;
}

export function readMembers(nodes: readonly ts.TypeElement[], source: ts.SourceFile): TypeSyntax {
  const members: MemberSyntax[] = [];
  let rest: TypeSyntax | undefined;
  for (const node of nodes) {
    if (ts.isIndexSignatureDeclaration(node)) rest = readType(node.type, source);
    if (!ts.isPropertySignature(node)) continue;
    const name = nameOf(node.name);
    if (name === undefined) continue;
    const doc = docOf(node, source);
    members.push({
      name,
      type: readType(node.type, source),
      optional: node.questionToken !== undefined,
      doc: hasModifier(node, ts.SyntaxKind.ReadonlyKeyword) ? { ...doc, readOnly: "true" } : doc,
    });
  }
  return { kind: "object", members, rest };
}

export function readTypeParameters(
  node: { typeParameters?: readonly ts.TypeParameterDeclaration[] },
  source: ts.SourceFile,
): TypeParameter[] {
  return (node.typeParameters ?? []).map((parameter) => ({
    name: parameter.name.text,
    default: readType(parameter.default ?? parameter.constraint, source),
  }));
}

export function readLiteral(node: ts.Node): TypeSyntax | undefined {
  if (ts.isStringLiteralLike(node)) return { kind: "literal", value: node.text };
  if (ts.isNumericLiteral(node)) return numberLiteral(Number(node.text));
  if (ts.isPrefixUnaryExpression(node) && ts.isNumericLiteral(node.operand)) {
    const isNegative = node.operator === ts.SyntaxKind.MinusToken;
    return isNegative ? numberLiteral(-Number(node.operand.text)) : undefined;
  }
  if (node.kind === ts.SyntaxKind.TrueKeyword) return { kind: "literal", value: true };
  if (node.kind === ts.SyntaxKind.FalseKeyword) return { kind: "literal", value: false };
  if (node.kind === ts.SyntaxKind.NullKeyword) return { kind: "primitive", type: "null" };
  return undefined;
}

export function nameOf(name: ts.Node): string | undefined {
  const isPlain =
    ts.isIdentifier(name) || ts.isStringLiteralLike(name) || ts.isNumericLiteral(name);
  return isPlain ? name.text : undefined;
}

export function hasModifier(node: ts.Node, kind: ts.SyntaxKind): boolean {
  return ts.canHaveModifiers(node) && !!ts.getModifiers(node)?.some((each) => each.kind === kind);
}

function numberLiteral(value: number): TypeSyntax {
  return Number.isFinite(value)
    ? { kind: "literal", value }
    : { kind: "primitive", type: "number" };
}

function pathOf(node: ts.Node): string[] | undefined {
  if (ts.isIdentifier(node)) return [node.text];
  if (ts.isQualifiedName(node)) return pathOf(node.left)?.concat(node.right.text);
  if (ts.isPropertyAccessExpression(node)) return pathOf(node.expression)?.concat(node.name.text);
  return undefined;
}

function readTuple({ elements }: ts.TupleTypeNode, source: ts.SourceFile): TypeSyntax {
  const isOpen = elements.some(
    (each) => ts.isRestTypeNode(each) || (ts.isNamedTupleMember(each) && each.dotDotDotToken),
  );
  if (isOpen) return { kind: "array", items: UNKNOWN };
  const required = elements.filter(
    (each) => !ts.isOptionalTypeNode(each) && !(ts.isNamedTupleMember(each) && each.questionToken),
  ).length;
  return { kind: "tuple", items: elements.map((each) => readType(each, source)), required };
}

function readImportType(node: ts.ImportTypeNode, source: ts.SourceFile): TypeSyntax {
  const path = node.qualifier && pathOf(node.qualifier);
  const from = ts.isLiteralTypeNode(node.argument) ? nameOf(node.argument.literal) : undefined;
  if (!path || !from || node.isTypeOf) return UNKNOWN;
  const args = node.typeArguments?.map((each) => readType(each, source)) ?? [];
  return { kind: "reference", path, args, from };
}
