// Sites are written for Deno 1, whose server has `window`, and for Deno 2 and Node, where
// `typeof window` tells a browser from a server. The Worker has `window`, and those tests are made
// to ask for `document`. That is still right in a function that is sent to the browser as text.

import type * as ast from "acorn";
import { simple } from "acorn-walk";
import type { Range } from "./edits.ts";
import { scopesDeclaring } from "./scopes.ts";

/** What a test for `window` asks for instead. */
export const BROWSER_ONLY = "globalThis.document";

const GLOBAL_OBJECTS = new Set(["globalThis", "self", "global"]);

/** False if the code cannot hold a `typeof` of this global, which saves parsing it. */
export function mayTestFor(name: string, code: string): boolean {
  const spaceOrComment = String.raw`[\s(]|/\*[^*]*\*/|//.*\n`;
  const object = String.raw`(?:globalThis|self|global)[\s?.["'\x60]+`;
  return new RegExp(String.raw`\btypeof(?:${spaceOrComment})+(?:${object})?${name}\b`).test(code);
}

/** The operand of each `typeof` that asks whether this global exists. */
export function findTestsFor(name: string, program: ast.Program, code: string): Range[] {
  if (!mayTestFor(name, code)) return [];
  const tests: (Range & { variable: string })[] = [];
  simple(program, {
    UnaryExpression({ operator, argument }) {
      const variable = operator === "typeof" && variableLeadingTo(name, argument);
      if (variable) tests.push({ start: argument.start, end: argument.end, variable });
    },
  });
  return [...new Set(tests.map(({ variable }) => variable))].flatMap((variable) => {
    const scopes = scopesDeclaring(variable, program);
    return tests
      .filter((test) => test.variable === variable)
      .filter(({ start }) => !scopes.some((scope) => scope.start <= start && start < scope.end))
      .map(({ start, end }) => ({ start, end }));
  });
}

/** `window` for `window` itself, and `self` for `self.window`. */
function variableLeadingTo(name: string, node: ast.Expression): string | undefined {
  if (node.type === "ChainExpression") return variableLeadingTo(name, node.expression);
  if (node.type === "Identifier") return node.name === name ? name : undefined;
  if (node.type !== "MemberExpression" || node.object.type !== "Identifier") return undefined;
  const { object, property, computed } = node;
  const key = computed
    ? property.type === "Literal" && property.value
    : property.type === "Identifier" && property.name;
  return key === name && GLOBAL_OBJECTS.has(object.name) ? object.name : undefined;
}
