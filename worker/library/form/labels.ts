// Words for a form's fields and list items.

import { asObject, resolveTypeOf } from "../json.ts";
import { blocksById } from "../state/catalog.ts";
import { shortName } from "../state/entries.ts";
import type { Schema } from "./schema.ts";

const TELLING_NAMES = ["name", "title", "label"];
const MUSTACHE = /\{\{\{?\s*([^{}]*?)\s*\}?\}\}/g;

/** The property's own title, not its type's, which would call every image `ImageWidget`. */
export function labelOf(name: string, property: unknown): string {
  const { title } = asObject(property);
  if (typeof title === "string" && title && !title.includes("{{")) return title;
  const words = name.replace(/([a-z\d])([A-Z])/g, "$1 $2").toLowerCase();
  return words.charAt(0).toUpperCase() + words.slice(1);
}

export function blockLabel(key: string): string {
  return blocksById.value.has(key) ? key : shortName(key);
}

export function optionLabel(option: Schema): string {
  const { title, type } = option;
  if (type === "object" && typeof title === "string" && !title.includes("{{")) return title;
  const names: Record<string, string> = { string: "Text", array: "List", boolean: "Yes or no" };
  return option.enum ? "Choice" : (names[String(type)] ?? labelOf(String(type ?? "JSON"), {}));
}

/** A few words that tell a list's item from its neighbours. */
export function summaryOf(value: unknown, { titleBy, title }: Schema): string {
  const key = resolveTypeOf(value);
  const item = asObject(value);
  if (key) {
    const inner = resolveTypeOf(item.section);
    return inner ? `${blockLabel(key)}: ${blockLabel(inner)}` : blockLabel(key);
  }
  const rule = resolveTypeOf(item.rule);
  if (rule) return `When ${blockLabel(rule)}`;
  const textAt = (path: string): string => {
    const found = path.split(".").reduce<unknown>((node, name) => asObject(node)[name], item);
    return typeof found === "string" || typeof found === "number" ? String(found) : "";
  };
  const template = [titleBy, title].find((each) => String(each).includes("{{"));
  const given = template
    ? String(template).replace(MUSTACHE, (_, path) => textAt(path))
    : textAt(String(titleBy));
  const names = [...TELLING_NAMES, ...Object.keys(item).filter((name) => !name.startsWith("@"))];
  return given.trim() || (names.map(textAt).find(Boolean) ?? "");
}
