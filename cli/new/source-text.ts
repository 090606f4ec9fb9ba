// Text from a document, made safe to place in source code.

const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;

export function isIdentifier(name: string): boolean {
  return IDENTIFIER.test(name);
}

export function literal(value: unknown): string {
  return JSON.stringify(value).replace(
    /[\u2028-\u202e\u2066-\u2069]/g,
    (letter) => `\\u${letter.charCodeAt(0).toString(16)}`,
  );
}

export function propertyKey(name: string): string {
  // Written plainly in an object, this name would set its prototype.
  if (name === "__proto__") return `[${literal(name)}]`;
  return isIdentifier(name) ? name : literal(name);
}

export function oneLine(text: string): string {
  return text.replace(/[\s\p{Cc}\p{Cf}]+/gu, " ").trim();
}

/** One line that cannot end its comment, start a tag or be taken for a Mustache template. */
export function commentText(text: string): string {
  return oneLine(text)
    .replaceAll("*/", "*\\/")
    .replace(/\{(?=\{)/g, "{ ")
    .replace(/(?<=^|[\s*])@|@(?=\w+(\s|$))/g, "＠");
}

export function markdownText(text: string): string {
  return oneLine(text).replace(/[\\`*_[\]<>|#&!~]/g, "\\$&");
}

/** A JSDoc comment and a line break, or nothing if no tag has a value. */
export function docComment(tags: Record<string, string | undefined>): string {
  const lines = Object.entries(tags).flatMap(([tag, value]) => {
    const text = commentText(value ?? "");
    return text ? [`@${tag} ${text}`] : [];
  });
  if (lines.length <= 1) return lines.map((line) => `/** ${line} */\n`).join("");
  return `/**\n${lines.map((line) => ` * ${line}\n`).join("")} */\n`;
}

export function indent(text: string): string {
  return text.replace(/^(?=.)/gm, "  ");
}

/** Braces around lines of code. */
export function braces(lines: string[]): string {
  return lines.length > 0 ? `{\n${indent(lines.join("\n"))}\n}` : "{}";
}

export function json(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}
