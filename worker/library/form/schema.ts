// Reads deco's schemas for a form: a prop is a few kinds of plain value, or one of many blocks.

import type { Schemas } from "../../samples/props.ts";
import { asObject, isObject, type JsonObject } from "../json.ts";

export type Schema = JsonObject;

export interface Choices {
  /** The keywords that describe the prop as a whole, such as its title. */
  about: Schema;
  /** Each has one `type`, an `enum`, or neither if it takes any value. */
  plain: Schema[];
  /** Keys of modules and ids of saved blocks. */
  blocks: string[];
  /** Any loader will do, as in a Rust section's lists. */
  takesAnyLoader: boolean;
}

function target(schemas: Schemas, ref: string): Schema {
  const steps = ref.split("/").slice(1);
  const step = (node: unknown, name: string): unknown =>
    asObject(node)[name.replaceAll("~1", "/").replaceAll("~0", "~")];
  return asObject(steps.reduce(step, schemas));
}

export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

/** Follows `$ref` and merges `allOf`. The outer keywords win. */
function flatten(schemas: Schemas, schema: unknown, trail: string[] = []): Schema {
  const { $ref, allOf, ...own } = asObject(schema);
  const isNew = typeof $ref === "string" && !trail.includes($ref);
  const bases = [
    ...(isNew ? [flatten(schemas, target(schemas, $ref), [...trail, $ref])] : []),
    ...listOf(allOf).map((base) => flatten(schemas, base, trail)),
  ];
  return [...bases, own].reduce(merge);
}

function merge(base: Schema, outer: Schema): Schema {
  const merged = { ...base, ...outer };
  if (base.properties && outer.properties) {
    merged.properties = { ...asObject(base.properties), ...asObject(outer.properties) };
    merged.required = [...listOf(base.required), ...listOf(outer.required)];
  }
  return merged;
}

/** The schema of a module's props, if it has one. */
export function moduleSchema(schemas: Schemas, key: string): Schema | undefined {
  const definition =
    schemas.definitions[btoa(String.fromCharCode(...new TextEncoder().encode(key)))];
  return definition === undefined ? undefined : flatten(schemas, definition);
}

export function choicesOf(schemas: Schemas, schema: unknown): Choices {
  const about = flatten(schemas, schema);
  const choices: Choices = { about, plain: [], blocks: [], takesAnyLoader: false };
  const constants: unknown[] = [];
  const seen = new Set<unknown>();

  const visit = (node: Schema): void => {
    const options = node.anyOf ?? node.oneOf;
    const tag = asObject(asObject(node.properties).__resolveType);
    if (Array.isArray(options)) {
      if (seen.has(options)) return;
      seen.add(options);
      for (const option of options) visit(flatten(schemas, option));
    } else if (listOf(node.required).includes("__resolveType") && !("const" in tag)) {
      choices.blocks.push(...listOf(tag.enum).map(String));
      choices.takesAnyLoader ||= !node.properties;
    } else if ("const" in node || node.enum) {
      constants.push(...("const" in node ? [node.const] : listOf(node.enum)));
    } else {
      const types = [node.type ?? (node.properties && "object")].flat();
      const format = about.format ?? node.format;
      for (const type of types) if (type !== "null") choices.plain.push({ ...node, type, format });
    }
  };
  visit(about);

  const values = [...new Set(constants)].filter((value) => value !== null);
  const isSwitch = values.length === 2 && values.every((value) => typeof value === "boolean");
  if (values.length > 0) choices.plain.unshift(isSwitch ? { type: "boolean" } : { enum: values });
  choices.blocks = [...new Set(choices.blocks)];
  return choices;
}

function typeOf(value: unknown): string {
  return Array.isArray(value) ? "array" : typeof value;
}

/** How well a value fits a plain option. Zero means that its input could not show the value. */
function fit(schemas: Schemas, option: Schema, value: unknown): number {
  if (option.enum) return listOf(option.enum).includes(value) ? 2 : isObject(value) ? 0 : 0.5;
  if ((option.type === "integer" ? "number" : option.type) !== typeOf(value)) return 0;
  if (!isObject(value)) return 1;
  let score = 1;
  for (const [name, property] of Object.entries(asObject(option.properties))) {
    const fixed = flatten(schemas, property).const;
    if (fixed !== undefined && name in value && fixed !== value[name]) return 0.1;
    if (name in value) score += fixed === undefined ? 1 : 100;
  }
  return score;
}

/** The plain option that a value is, or -1 if it is none of them. */
export function optionIndex(schemas: Schemas, { plain }: Choices, value: unknown): number {
  if (value === undefined || value === null) return plain.length > 0 ? 0 : -1;
  const scores = plain.map((option) => fit(schemas, option, value));
  const best = Math.max(0, ...scores);
  return best > 0 ? scores.indexOf(best) : -1;
}

const MAX_BLANK_DEPTH = 4;

/** The least that a new value of a plain option needs. */
export function blankValue(schemas: Schemas, option: Schema | undefined, depth = 0): unknown {
  if (!option) return null;
  if (option.enum) return listOf(option.enum)[0];
  if (option.type !== "object") {
    const blanks: JsonObject = { string: "", number: 0, integer: 0, boolean: false, array: [] };
    return option.default ?? option.minimum ?? blanks[String(option.type)] ?? null;
  }
  const required = depth < MAX_BLANK_DEPTH ? listOf(option.required).map(String) : [];
  const blanks = required.flatMap((name) => {
    const [first] = choicesOf(schemas, asObject(option.properties)[name]).plain;
    return first ? [[name, blankValue(schemas, first, depth + 1)]] : [];
  });
  return { ...Object.fromEntries(blanks), ...asObject(option.default) };
}
