// Reads `fresh.config.ts` or `main.ts` without running it. They start a server and import its
// tools, so only the expressions that matter are taken out, each with just what it needs.

import type * as ast from "acorn";
import { full, simple } from "acorn-walk";
import { reachable } from "../../reachable.ts";
import { type Compiled, generated, parseModule } from "../compile.ts";
import { declaredNames, nameOf } from "../module-syntax.ts";

type Statement = ast.Program["body"][number];

export interface Imported {
  specifier: string;
  /** The other module's name for it. */
  name: string;
}

export class SettingsFile {
  readonly #program: ast.Program;
  readonly #declarations = new Map<string, Statement>();
  /** What statements at the top add to a list, by its name. */
  readonly #pushed = new Map<string, ast.AnyNode[]>();
  /** What was met and cannot be followed: a spread of an import, or a `push` that may not run. */
  readonly unread = new Set<ast.AnyNode>();
  readonly #values = new Map<string, ast.Expression>();

  constructor(
    readonly path: string,
    readonly compiled: Compiled,
  ) {
    this.#program = parseModule(compiled.code);
    for (const statement of this.#program.body) this.#declare(statement);
  }

  #declare(statement: Statement): void {
    const node = statement.type === "ExportNamedDeclaration" ? statement.declaration : statement;
    const declare = (name: string): unknown => this.#declarations.set(name, statement);
    if (node?.type === "ImportDeclaration") {
      for (const { local } of node.specifiers) declare(local.name);
    } else if (node?.type === "FunctionDeclaration" || node?.type === "ClassDeclaration") {
      declare(node.id.name);
    } else if (node?.type === "VariableDeclaration") {
      for (const { id, init } of node.declarations) {
        declaredNames(id).forEach(declare);
        if (id.type === "Identifier" && init) this.#values.set(id.name, init);
      }
    } else if (node?.type === "ExpressionStatement") {
      const { list = "", items = [] } = pushIn(node.expression) ?? {};
      this.#pushed.set(list, [...(this.#pushed.get(list) ?? []), ...items]);
    }
  }

  get defaultExport(): ast.AnyNode | undefined {
    return this.#program.body.find((it) => it.type === "ExportDefaultDeclaration")?.declaration;
  }

  /** The expression behind variables and `await`. */
  valueOf(node: ast.AnyNode | undefined, seen = new Set<ast.AnyNode>()): ast.AnyNode | undefined {
    if (!node || seen.has(node)) return node;
    if (node.type === "AwaitExpression") return this.valueOf(node.argument, seen);
    const value = node.type === "Identifier" && this.#values.get(node.name);
    return value ? this.valueOf(value, seen.add(node)) : node;
  }

  /** The properties of an object literal, with those that it spreads. */
  fieldsOf(node: ast.AnyNode | undefined): Map<string, ast.Expression> {
    const object = this.valueOf(node);
    const properties = object?.type === "ObjectExpression" ? object.properties : [];
    return new Map(
      properties.flatMap((field) =>
        field.type === "Property"
          ? [[nameOf(field.key), field.value]]
          : this.#spread(field.argument),
      ),
    );
  }

  #spread(node: ast.AnyNode): [string, ast.Expression][] {
    if (this.valueOf(node)?.type !== "ObjectExpression") this.unread.add(node);
    return [...this.fieldsOf(node)];
  }

  /** The items of a list, with those that it spreads. Anything else is its own only item. */
  itemsOf(node: ast.AnyNode | null | undefined): ast.AnyNode[] {
    if (node?.type === "SpreadElement") return this.itemsOf(node.argument);
    const list = this.valueOf(node ?? undefined);
    const pushed = node?.type === "Identifier" ? this.#pushesTo(node.name) : [];
    if (list?.type !== "ArrayExpression") return [list ?? [], pushed].flat();
    return [...list.elements.flatMap((item) => this.itemsOf(item)), ...pushed];
  }

  #pushesTo(name: string): ast.AnyNode[] {
    const pushed = this.#pushed.get(name) ?? [];
    simple(this.#program, {
      CallExpression: (call) => {
        const { list, items = [] } = pushIn(call) ?? {};
        if (list === name && items.some((item) => !pushed.includes(item))) this.unread.add(call);
      },
    });
    return pushed.flatMap((item) => this.itemsOf(item));
  }

  /** Where a name, or the function that a call calls, was imported from. */
  sourceOf(node: ast.AnyNode): Imported | undefined {
    if (node.type === "CallExpression") return this.sourceOf(node.callee);
    if (node.type === "MemberExpression") {
      return node.object.type === "Identifier" ? this.sourceOf(node.object) : undefined;
    }
    for (const { specifier, bindings } of this.compiled.statements) {
      const binding = bindings.find(({ as }) => node.type === "Identifier" && as === node.name);
      if (binding) return { specifier, name: binding.imported };
    }
    return undefined;
  }

  /** The first call of something that is imported under one of these names. */
  callOf(...names: string[]): ast.CallExpression | undefined {
    let found: ast.CallExpression | undefined;
    simple(this.#program, {
      CallExpression: (call) => {
        if (names.includes(this.sourceOf(call)?.name ?? "")) found ??= call;
      },
    });
    return found;
  }

  textOf({ start, end }: ast.Node): string {
    return this.compiled.code.slice(start, end);
  }

  /** A module whose default export is this expression. Its lines stay where they were. */
  moduleOf(node: ast.AnyNode, within = (text: string): string => text): Compiled {
    const used = (inside: ast.AnyNode): ast.AnyNode[] =>
      inside.type === "ImportDeclaration"
        ? []
        : namesIn(inside).flatMap((name) => this.#declarations.get(name) ?? []);
    const needed = new Set(reachable([node], used));
    const { name, code, map } = this.compiled;
    let [kept, position] = ["", 0];
    for (const statement of this.#program.body.filter((it) => needed.has(it))) {
      kept += code.slice(position, statement.start).replace(/[^\n]/g, " ") + this.textOf(statement);
      position = statement.end;
    }
    return {
      ...generated(name, `${kept}\nexport default (${within(this.#standalone(node))});`),
      map,
    };
  }

  /** The text of a method starts at its parameters. */
  #standalone(node: ast.AnyNode): string {
    const text = this.textOf(node);
    if (node.type !== "FunctionExpression" || !text.startsWith("(")) return text;
    return `${node.async ? "async " : ""}function ${text}`;
  }
}

function pushIn(call: ast.AnyNode): { list: string; items: ast.AnyNode[] } | undefined {
  if (call.type !== "CallExpression" || call.callee.type !== "MemberExpression") return undefined;
  const { object, property } = call.callee;
  const adds = ["push", "unshift"].includes(nameOf(property));
  return adds ? { list: nameOf(object), items: call.arguments } : undefined;
}

function namesIn(node: ast.AnyNode): string[] {
  const names: string[] = [];
  full(node, (inner) => {
    if (inner.type === "Identifier") names.push(inner.name);
  });
  return names;
}
