// Text and attributes as preact-render-to-string 6.6 writes them. Preact's own `jsxAttr` and
// `jsxEscape` differ from it over empty strings, `aria-` booleans and arrays.

const NEEDS_ENTITIES = /["&<]/;
const QUOTE_CODE = 34;
const AMPERSAND_CODE = 38;
const LESS_THAN_CODE = 60;

export function withEntities(text: string): string {
  if (!NEEDS_ENTITIES.test(text)) return text;
  // This is the hottest code of a draw, and a loop is faster than `replaceAll`.
  let html = "";
  let from = 0;
  for (let at = 0; at < text.length; at += 1) {
    const code = text.charCodeAt(at);
    if (code !== QUOTE_CODE && code !== AMPERSAND_CODE && code !== LESS_THAN_CODE) continue;
    const entity = code === QUOTE_CODE ? "&quot;" : code === AMPERSAND_CODE ? "&amp;" : "&lt;";
    html += text.slice(from, at) + entity;
    from = at + 1;
  }
  return html + text.slice(from);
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
