// Where guards go: into every loop, and every function through which code can come round again.

import type * as ast from "acorn";
import type { GuardForm } from "../../../worker/guard-text.ts";
import type { Range } from "../edits.ts";
import { nameOf } from "../module-syntax.ts";
import { type Callable, type Loop, weightOfFunction, weightOfLoop } from "./weight.ts";

/** Its range is that of the loop or the function. */
export interface Guard extends Range {
  /** Where its text goes. */
  offset: number;
  form: GuardForm;
  weight: number;
  isLoop: boolean;
}

const LOOPS = /^(While|DoWhile|For|ForIn|ForOf)Statement$/;
const FUNCTIONS = /^(Function(Declaration|Expression)|ArrowFunctionExpression)$/;
const CALLS = /^(Call|New|TaggedTemplate|Await|Yield)Expression$/;

const IMPLICIT_METHODS = new Set(["next", "valueOf", "toString", "toPrimitive"]);

interface Enclosing {
  calls: boolean;
}

/** In the order of the code. */
export function findGuards(program: ast.Program): Guard[] {
  const guards: Guard[] = [];
  const functions = new Map<Callable, Enclosing>();
  // Not recursive, since minified code can chain thousands of operators.
  const nodes: ast.AnyNode[] = [program];
  const enclosings: Enclosing[] = [{ calls: false }];
  const calledUnseen = new Set<ast.AnyNode>();
  for (let node = nodes.pop(); node; node = nodes.pop()) {
    let enclosing = enclosings.pop() as Enclosing;
    if (CALLS.test(node.type)) enclosing.calls = true;
    else if (LOOPS.test(node.type)) guards.push(loopGuard(node as Loop));
    else if (FUNCTIONS.test(node.type)) {
      enclosing = { calls: calledUnseen.has(node) };
      functions.set(node as ast.Function, enclosing);
    } else if (node.type === "PropertyDefinition" && isInitialiser(node)) {
      enclosing = { calls: false };
      functions.set(
        { start: node.start, end: node.end, async: false, body: node.value },
        enclosing,
      );
    } else if (isCalledUnseen(node)) calledUnseen.add(node.value);

    for (const member of Object.values(node)) {
      if (typeof member !== "object" || member === null) continue;
      for (const child of Array.isArray(member) ? member : [member]) {
        if (typeof child?.type !== "string") continue;
        nodes.push(child);
        enclosings.push(enclosing);
      }
    }
  }
  for (const [node, { calls }] of functions) if (calls) guards.push(functionGuard(node));
  return guards.sort((a, b) => a.offset - b.offset || a.start - b.start);
}

/** The language calls accessors, conversions and an iterator's `next` where the code shows no call. */
function isCalledUnseen(node: ast.AnyNode): node is ast.Property | ast.MethodDefinition {
  if (node.type !== "Property" && node.type !== "MethodDefinition") return false;
  const key = node.key.type === "MemberExpression" ? node.key.property : node.key;
  return node.kind === "get" || node.kind === "set" || IMPLICIT_METHODS.has(nameOf(key));
}

/** It runs at each `new`, as a function would. A guard would cost an anonymous class its name. */
function isInitialiser(
  field: ast.PropertyDefinition,
): field is ast.PropertyDefinition & { value: ast.Expression } {
  const { value } = field;
  return (
    !field.static && !!value && value.type !== "ClassExpression" && !FUNCTIONS.test(value.type)
  );
}

function loopGuard(loop: Loop): Guard {
  const { start, end, body } = loop;
  return { start, end, ...before(body, "statement"), weight: weightOfLoop(loop), isLoop: true };
}

function functionGuard(node: Callable): Guard {
  const { start, end, body } = node;
  const weight = weightOfFunction(node);
  return { start, end, ...before(body, "expression"), weight, isLoop: false };
}

function before(body: ast.AnyNode, form: GuardForm): Pick<Guard, "offset" | "form"> {
  if (body.type === "BlockStatement") return { offset: body.start + 1, form: "block" };
  return { offset: body.start, form };
}
