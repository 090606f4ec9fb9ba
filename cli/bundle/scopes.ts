// Where a name is a program's own variable, and so not the global.

import type * as ast from "acorn";
import { type AncestorVisitors, ancestor } from "acorn-walk";
import type { Range } from "./edits.ts";

const BLOCK = /^(Program|BlockStatement|StaticBlock|SwitchStatement|For(In|Of)?Statement)$/;
const FUNCTION_BODY = /^(Program|StaticBlock)$|Function/;
const PATTERN_PART = /Pattern$|^(Property|RestElement)$/;

export function scopesDeclaring(name: string, program: ast.Program): Range[] {
  const scopes: Range[] = [];
  const imported = ({ local }: { local: ast.Identifier }): void => {
    if (local.name === name) scopes.push(program);
  };
  ancestor(program, {
    ImportSpecifier: imported,
    ImportDefaultSpecifier: imported,
    ImportNamespaceSpecifier: imported,
    // acorn-walk's name for an identifier that is declared or assigned. Its types leave it out.
    VariablePattern(node: ast.Identifier, _: unknown, ancestors: ast.AnyNode[]) {
      const scope = node.name === name && scopeOf(node, ancestors.slice(0, -1));
      if (scope) scopes.push(scope);
    },
  } as AncestorVisitors<unknown>);
  return scopes;
}

/** Undefined for the target of an assignment. */
function scopeOf(identifier: ast.Identifier, ancestors: ast.AnyNode[]): Range | undefined {
  const index = ancestors.findLastIndex(({ type }) => !PATTERN_PART.test(type));
  const [owner, parent] = [ancestors[index], ancestors[index - 1]];
  const nearest = (kind: RegExp): Range | undefined =>
    ancestors.slice(0, index).findLast(({ type }) => kind.test(type));
  switch (owner?.type) {
    case "VariableDeclarator":
      return nearest((parent as ast.VariableDeclaration).kind === "var" ? FUNCTION_BODY : BLOCK);
    case "FunctionDeclaration":
    case "ClassDeclaration":
      return owner.id === identifier ? nearest(BLOCK) : owner;
    case "FunctionExpression":
    case "ArrowFunctionExpression":
    case "ClassExpression":
    case "CatchClause":
      return owner;
    default:
      return undefined;
  }
}
