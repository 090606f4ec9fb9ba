// Finds the trees of plain HTML elements in a compiled module.

import type * as ast from "acorn";
import { base, type RecursiveVisitors, recursive } from "acorn-walk";
import type { Shape } from "../../../worker/site/templates/shape.ts";
import type { Range } from "../edits.ts";
import { type ImportStatement, nameOf } from "../module-syntax.ts";
import { readShape } from "./shapes.ts";

export const JSX_RUNTIME = "preact/jsx-runtime";

/** The helpers of deco and its apps that send a function to browsers as text. */
const SCRIPT_HELPER = /^(useScript|useScriptAsDataURI|scriptAsDataURI)$/;

/** A `jsx()` call. What is inside `values` and `key` may hold more of them. */
export interface Template extends Range {
  shape: Shape;
  values: Range[];
  key: Range | undefined;
}

export function findTemplates(program: ast.Program, statements: ImportStatement[]): Template[] {
  const factories = new Set(
    statements
      .filter(({ form, specifier }) => form === "import" && specifier === JSX_RUNTIME)
      .flatMap(({ bindings }) => bindings)
      .flatMap(({ imported, as }) => (imported === "jsx" || imported === "jsxs" ? as : [])),
  );
  if (factories.size === 0) return [];

  const templates: Template[] = [];
  const scripts: ast.AnyNode[] = [];
  const declarations: [name: string, range: Range][] = [];
  let isShadowed = false;
  recursive(program, undefined, {
    CallExpression(node, state, visit) {
      const reading = readShape(node, factories);
      if (!reading) {
        const [first] = node.arguments;
        if (first && SCRIPT_HELPER.test(nameOf(node.callee))) scripts.push(first);
        return base.CallExpression?.(node, state, visit);
      }
      const { shape, values, key } = reading;
      const keyRange = key && rangeOf(key);
      templates.push({ ...rangeOf(node), shape, values: values.map(rangeOf), key: keyRange });
      for (const inner of key ? [...values, key] : values) visit(inner, state);
    },
    FunctionDeclaration(node, state, visit) {
      if (node.id) declarations.push([node.id.name, node]);
      base.FunctionDeclaration?.(node, state, visit);
    },
    VariableDeclarator(node, state, visit) {
      if (node.id.type === "Identifier") declarations.push([node.id.name, node]);
      base.VariableDeclarator?.(node, state, visit);
    },
    // acorn-walk's name for an identifier that is declared or assigned. Its types leave it out.
    VariablePattern({ name }: ast.Identifier) {
      isShadowed ||= factories.has(name);
    },
  } as RecursiveVisitors<undefined>);
  if (isShadowed) return [];

  const scriptNames = new Set(scripts.map(nameOf));
  const named = declarations.flatMap(([name, range]) => (scriptNames.has(name) ? range : []));
  const sentAsText = [...scripts, ...named];
  return templates.filter(({ start }) =>
    sentAsText.every((script) => start < script.start || start >= script.end),
  );
}

/** Without the node, which would keep the whole tree in memory. */
function rangeOf({ start, end }: Range): Range {
  return { start, end };
}
