// Text and attributes as preact-render-to-string 6.6 writes them. Preact's own `jsxAttr` and
// `jsxEscape` differ from it over empty strings, `aria-` booleans and arrays.

const NEEDS_ENTITIES = /["&<]/;

export function withEntities(text: string): string {
  if (!NEEDS_ENTITIES.test(text)) return text;
  return text.replaceAll("&", "&amp;").replaceAll('"', "&quot;").replaceAll("<", "&lt;");
}

/** Undefined for a value that only Preact can write, such as a signal or a style object. */
export type AttributeWriter = (value: unknown) => string | undefined;

export function attributeWriter(name: string): AttributeWriter {
  const bare = ` ${name}`;
  const opening = ` ${name}="`;
  const spellsBooleans = name[4] === "-" || name === "draggable" || name === "spellcheck";
  return (value) => {
    if (typeof value === "string") return value ? `${opening}${withEntities(value)}"` : bare;
    if (value == null) return "";
    if (typeof value === "boolean" && !spellsBooleans) return value ? bare : "";
    if (typeof value === "boolean" || typeof value === "number") return `${opening}${value}"`;
    return undefined;
  };
}

/** preact/compat renames some handlers, which shows only if one is not a function. */
export const handlerWriter: AttributeWriter = (value) =>
  value == null || typeof value === "function" ? "" : undefined;
