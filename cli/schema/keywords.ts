// JSDoc tags as JSON Schema keywords.

import type { Doc, Json } from "./syntax.ts";

export type Schema = { [keyword: string]: Json };

const BOUNDS = new Set(["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"]);
const COUNTS = new Set([
  ...["minLength", "maxLength", "minItems", "maxItems", "minProperties", "maxProperties"],
]);
const SWITCHES = new Set(["readOnly", "writeOnly", "deprecated", "uniqueItems"]);

/** Tags such as `@type` and `@required`, whose text would replace or break the type's own schema. */
const RESERVED = new Set([
  ...["type", "enum", "const", "required", "properties", "patternProperties", "propertyNames"],
  ...["additionalProperties", "dependencies", "items", "additionalItems", "contains", "not"],
  ...["allOf", "anyOf", "oneOf", "if", "then", "else", "definitions", "id", "nullable"],
  ...["discriminator", "formatMinimum", "formatMaximum", "formatExclusiveMinimum"],
  ...["formatExclusiveMaximum", "contentSchema", "__proto__"],
]);

/** `isText` says that the value described is a string, so that `@default 10` stays one. */
export function keywordsOf(doc: Doc | undefined, isText = false): Schema {
  const schema: Schema = {};
  for (const [tag, text] of Object.entries(doc ?? {})) {
    const value = RESERVED.has(tag) ? undefined : keywordValue(tag, text, isText);
    if (value !== undefined) schema[tag] = value;
  }
  return schema;
}

/** `ctaText` is titled "Cta Text". */
export function titleOf(name: string): string {
  const spaced = name
    .replace(/([a-z\d])([A-Z])/g, "$1 $2")
    .replace(/([A-Z])([A-Z][a-z])/g, "$1 $2");
  return spaced.charAt(0).toUpperCase() + spaced.slice(1);
}

function keywordValue(tag: string, text: string, isText: boolean): Json | undefined {
  if (SWITCHES.has(tag)) return text !== "false";
  if (tag === "hide") return text || "true";
  if (text === "") return undefined;
  const number = Number(text);
  if (BOUNDS.has(tag)) return Number.isFinite(number) ? number : undefined;
  if (COUNTS.has(tag)) return Number.isInteger(number) && number >= 0 ? number : undefined;
  if (tag === "multipleOf") return Number.isFinite(number) && number > 0 ? number : undefined;
  if (tag === "pattern") return isPattern(text) ? text : undefined;
  if (tag === "examples") return [coerce(text, isText)];
  return tag === "default" ? coerce(text, isText) : text;
}

function coerce(text: string, isText: boolean): Json {
  try {
    const value = JSON.parse(text) as Json;
    return isText && typeof value !== "string" && value !== null ? text : value;
  } catch {
    return !isText && Number.isFinite(Number(text)) ? Number(text) : text;
  }
}

/** Validators compile patterns in Unicode mode, which refuses some escapes that people write. */
function isPattern(text: string): boolean {
  try {
    new RegExp(text, "u");
    return true;
  } catch {
    return false;
  }
}
