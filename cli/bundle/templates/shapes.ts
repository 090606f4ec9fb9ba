// Reads a `jsx()` call as a shape, if its HTML is the same wherever it is drawn.

import type * as ast from "acorn";
import {
  HANDLER_NAME,
  type Shape,
  type ShapeChild,
  type ShapeValue,
  VOID_TAGS,
} from "../../../worker/site/templates/shape.ts";
import { constantOf, nameOf } from "../module-syntax.ts";

/** The renderer's spelling of a name with a capital depends on whether it is inside `<svg>`. */
const PLAIN_TAG = /^[a-z][a-z\d-]*$/;
const PLAIN_NAME = /^([a-z][a-z\d:.@_-]*|className|htmlFor)$/;

/** These change how their children are drawn, or are drawn by their parent's value. */
const SPECIAL_TAGS = new Set(["svg", "select", "option", "textarea"]);

/** Preact, its renderer, preact/compat or our own hooks treat these apart. */
const SPECIAL_NAMES = new Set(["key", "ref", "children", "translate", "panose1", "f-client-nav"]);
const LINK_MARKS = ["aria-current", "data-current", "data-ancestor"];

export interface Reading {
  shape: Shape;
  /** The expressions that the shape's indexes stand for, in the order of the code. */
  values: ast.Expression[];
  key: ast.Expression | undefined;
}

interface PlainElement {
  tag: string;
  attributes: Map<string, ast.Expression>;
  children: ast.Expression | undefined;
  key: ast.Expression | undefined;
}

/** `factories` are the module's names for `jsx` and `jsxs`. */
export function readShape(call: ast.AnyNode, factories: Set<string>): Reading | undefined {
  const values: ast.Expression[] = [];
  const valueFor = (node: ast.Expression): ShapeValue => constantOf(node) ?? values.push(node) - 1;
  const childFor = (node: ast.Expression): ShapeChild => {
    const element = plainElement(node, factories);
    // Only a template's root can have a key.
    return element && !element.key ? shapeFor(element) : valueFor(node);
  };
  const shapeFor = ({ tag, attributes, children }: PlainElement): Shape => ({
    tag,
    attributes: Object.fromEntries([...attributes].map(([name, node]) => [name, valueFor(node)])),
    children: children && (itemsOf(children)?.map(childFor) ?? childFor(children)),
  });
  const root = plainElement(call, factories);
  return root && { shape: shapeFor(root), values, key: root.key };
}

function plainElement(node: ast.AnyNode, factories: Set<string>): PlainElement | undefined {
  if (node.type !== "CallExpression" || node.callee.type !== "Identifier") return undefined;
  if (!factories.has(node.callee.name)) return undefined;
  const [type, props, key, ...others] = node.arguments;
  const tag = (type && constantOf(type)) ?? "";
  if (!PLAIN_TAG.test(tag) || SPECIAL_TAGS.has(tag)) return undefined;
  if (props?.type !== "ObjectExpression" || others.length > 0) return undefined;
  if (key && !standsAlone(key)) return undefined;

  const attributes = new Map<string, ast.Expression>();
  let children: ast.Expression | undefined;
  for (const property of props.properties) {
    if (property.type !== "Property" || property.computed || property.method) return undefined;
    const [name, value] = [nameOf(property.key), property.value];
    if (property.kind !== "init" || !standsAlone(value)) return undefined;
    if (children || attributes.has(name)) return undefined;
    if (name === "children" && !VOID_TAGS.test(tag)) children = value;
    else if (isPlainAttribute(name, value)) attributes.set(name, value);
    else return undefined;
  }
  const has = (name: string): boolean => attributes.has(name);
  if ((has("class") && has("className")) || (has("for") && has("htmlFor"))) return undefined;
  if (tag === "a" && LINK_MARKS.some(has)) return undefined;
  return { tag, attributes, children, key };
}

function isPlainAttribute(name: string, value: ast.Expression): boolean {
  const isText = constantOf(value) !== undefined || value.type === "TemplateLiteral";
  if (name.startsWith("on")) return HANDLER_NAME.test(name) && !isText;
  // An object here would send the whole template back to Preact each time.
  if (name === "style") return isText;
  return PLAIN_NAME.test(name) && !SPECIAL_NAMES.has(name);
}

function itemsOf(node: ast.Expression): ast.Expression[] | undefined {
  if (node.type !== "ArrayExpression") return undefined;
  const { elements } = node;
  return elements.every(standsAlone) ? elements : undefined;
}

/** Whether its code, without the parentheses around it, is one item of a list. */
function standsAlone(node: ast.Expression | ast.SpreadElement | null): node is ast.Expression {
  return node !== null && node.type !== "SpreadElement" && node.type !== "SequenceExpression";
}
