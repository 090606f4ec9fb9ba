// How much fuel a turn of a loop or a call of a function takes: roughly its nanoseconds, on its
// cheapest path. Where the clock stands still nothing else measures it, so this errs on the low side.

import type * as ast from "acorn";
import { nameOf } from "../module-syntax.ts";

const PROMISE = 50;
const WEIGHTS: Partial<Record<ast.AnyNode["type"], number>> = {
  CallExpression: 2,
  TaggedTemplateExpression: 2,
  NewExpression: 4,
  ObjectExpression: 2,
  ArrayExpression: 2,
  YieldExpression: 5,
  AwaitExpression: PROMISE,
  ThrowStatement: 200,
};
/** For calls of these, or of their members. workerd has a slow `queueMicrotask` of its own. */
const CALLED = new Map([
  ...["Promise", "then", "catch", "finally"].map((name) => [name, PROMISE] as const),
  ["queueMicrotask", 1000],
]);
const HEAVIEST = 1500;

/** Statements after which the next one is sure to run. */
const STRAIGHT = new Set(["ExpressionStatement", "VariableDeclaration", "FunctionDeclaration"]);

export type Loop =
  | ast.WhileStatement
  | ast.DoWhileStatement
  | ast.ForStatement
  | ast.ForInStatement
  | ast.ForOfStatement;

export type Callable = Pick<ast.Function, "start" | "end" | "async" | "body">;

export function weightOfLoop(loop: Loop): number {
  const { test, update } = loop as Partial<ast.ForStatement>;
  const waiting = loop.type === "ForOfStatement" && loop.await ? 2 * PROMISE : 0;
  return Math.min(1 + waiting + sum([test, update, loop.body]), HEAVIEST);
}

export function weightOfFunction({ async, body }: Callable): number {
  return Math.min(2 + (async ? PROMISE / 2 : 0) + cheapest(body), HEAVIEST);
}

type Part = ast.AnyNode | null | undefined;

function sum(parts: Part[]): number {
  return parts.reduce((total, part) => total + cheapest(part), 0);
}

function cheapest(node: Part): number {
  return node ? (WEIGHTS[node.type] ?? 0) + ofParts(node) : 0;
}

function ofCalling(callee: ast.AnyNode): number {
  const names = callee.type === "MemberExpression" ? [callee.object, callee.property] : [callee];
  return Math.max(...names.map((name) => CALLED.get(nameOf(name)) ?? 0));
}

function ofParts(node: ast.AnyNode): number {
  switch (node.type) {
    case "BlockStatement": {
      const last = node.body.findIndex(({ type }) => !STRAIGHT.has(type));
      return sum(last < 0 ? node.body : node.body.slice(0, last + 1));
    }
    case "IfStatement":
    case "ConditionalExpression":
      return cheapest(node.test) + Math.min(cheapest(node.consequent), cheapest(node.alternate));
    case "TryStatement":
      return cheapest(node.block);
    case "ExpressionStatement":
      return cheapest(node.expression);
    case "VariableDeclaration":
      return sum(node.declarations.map(({ init }) => init));
    case "SequenceExpression":
      return sum(node.expressions);
    case "CallExpression":
    case "NewExpression":
      return ofCalling(node.callee) + sum([node.callee, ...node.arguments]);
    case "MemberExpression":
      return cheapest(node.object);
    case "LogicalExpression":
      return cheapest(node.left);
    case "AssignmentExpression":
      return cheapest(node.right);
    case "ReturnStatement":
    case "AwaitExpression":
    case "YieldExpression":
    case "UnaryExpression":
      return cheapest(node.argument);
    default:
      return 0;
  }
}
