// Text and JSON files as people save them. Errors read `<file>:<line>:<column>: <cause>`.

import { isUtf8 } from "node:buffer";
import { readFile } from "node:fs/promises";
import { type ParseError, parse, printParseErrorCode, visit } from "jsonc-parser";
import { codeOf, messageOf, UserError } from "./user-error.ts";

export interface JsonOptions {
  /** Allow comments and trailing commas, as Deno does in `deno.json`. */
  lenient?: boolean;
}

const READ_FAULTS: Record<string, string> = {
  ENOENT: "no such file",
  EISDIR: "this is a folder, not a file",
  EACCES: "permission denied",
};

/** `name` is what errors call the file. */
export async function readBytes(path: string, name: string = path): Promise<Buffer> {
  try {
    return await readFile(path);
  } catch (cause) {
    const fault = READ_FAULTS[codeOf(cause) ?? ""] ?? messageOf(cause);
    throw new UserError(`${name}: ${fault}`, { cause });
  }
}

/** Reads UTF-8 or UTF-16, with or without a byte-order mark. */
export async function readText(path: string): Promise<string> {
  return decodeText(await readBytes(path), path);
}

export async function readJson(path: string, options: JsonOptions = {}): Promise<unknown> {
  return parseJson(await readText(path), path, options);
}

export function decodeText(bytes: Uint8Array, name: string): string {
  const encoding = detectEncoding(bytes);
  if (encoding === "utf-32") throw new UserError(`${name}: the file is UTF-32. Save it as UTF-8.`);
  if (encoding === "utf-8" && !isUtf8(bytes)) throw legacyEncodingError(bytes, name);
  if (encoding !== "utf-8" && bytes.length % 2 === 1) {
    throw new UserError(`${name}: the file is UTF-16 but ends in half a character`);
  }
  // Tools that add a mark without looking leave two.
  return new TextDecoder(encoding).decode(bytes).replace(/^\uFEFF+/, "");
}

/** Encodes `text` as `model` is encoded, with a byte-order mark if that has one. */
export function encodeLike(model: Uint8Array, text: string): Buffer {
  const encoding = detectEncoding(model);
  const start = new TextDecoder(encoding, { ignoreBOM: true }).decode(model.subarray(0, 4));
  const marked = start.startsWith("\uFEFF") ? `\uFEFF${text}` : text;
  if (encoding === "utf-8") return Buffer.from(marked);
  const bytes = Buffer.from(marked, "utf16le");
  return encoding === "utf-16be" ? bytes.swap16() : bytes;
}

function detectEncoding([a, b, c, d]: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" | "utf-32" {
  if ((a === 0 && b === 0) || (c === 0 && d === 0)) return "utf-32";
  // Without a mark, UTF-16 shows by the zero byte in its first character.
  if ((a === 0xff && b === 0xfe) || b === 0) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || a === 0) return "utf-16be";
  return "utf-8";
}

function legacyEncodingError(bytes: Uint8Array, name: string): UserError {
  return new UserError(
    `${placeOfFirstNonUtf8(bytes, name)}: the text is not UTF-8. ` +
      "It may be in a legacy code page, such as Windows-1252. Save it as UTF-8.",
  );
}

export function placeOfFirstNonUtf8(bytes: Uint8Array, name: string): string {
  const text = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
  const differsAt = Buffer.from(text).findIndex((byte, index) => byte !== bytes[index]);
  const before = new TextDecoder().decode(bytes.subarray(0, differsAt));
  return placeOf(name, before, before.length);
}

export function parseJson(text: string, name: string, options: JsonOptions = {}): unknown {
  try {
    return JSON.parse(text);
  } catch (strictError) {
    const fault = findFault(text, options);
    if (fault) throw new UserError(`${placeOf(name, text, fault.offset)}: ${fault.cause}`);
    if (options.lenient) return parse(text, [], { allowTrailingComma: true });
    throw new UserError(`${name}: ${messageOf(strictError)}`);
  }
}

const SYNTAX_FAULTS: Record<string, string> = {
  InvalidNumberFormat: "this is not a JSON number",
  UnexpectedEndOfNumber: "this is not a JSON number",
  PropertyNameExpected: "a property name in double quotes is expected",
  ValueExpected: "a value is expected",
  ColonExpected: "a colon is expected",
  CommaExpected: "a comma is expected",
  CloseBraceExpected: "a closing } is expected",
  CloseBracketExpected: "a closing ] is expected",
  EndOfFileExpected: "there is more text after the end of the JSON",
  InvalidCommentToken: "JSON allows no comments",
  UnexpectedEndOfComment: "this comment is never closed",
  UnexpectedEndOfString: "this string is not closed on its line",
  InvalidUnicode: "this string has a bad \\u escape",
  InvalidEscapeCharacter: "this string has a bad escape. Write a backslash as \\\\",
  InvalidCharacter: "this string has a tab or another control character that is not escaped",
};

function findFault(
  text: string,
  options: JsonOptions,
): { offset: number; cause: string } | undefined {
  if (text.trim() === "") return { offset: 0, cause: "the file is empty" };
  const conflict = /^(<{7}|={7}|>{7})( |$)/m.exec(text);
  if (conflict) return { offset: conflict.index, cause: "unresolved merge-conflict markers" };

  const first = firstSyntaxError(text, options);
  if (!first) return undefined;
  const { offset, length } = first;
  const before = text.slice(0, offset).trimEnd();
  const token = text.slice(offset, offset + Math.min(length, 24));
  if (before.endsWith(",") && (token === "}" || token === "]")) {
    return { offset: before.length - 1, cause: `trailing comma before ${token}` };
  }
  if (offset >= text.length) return { offset, cause: "the JSON ends early. Is it cut short?" };
  const cause = SYNTAX_FAULTS[printParseErrorCode(first.error)];
  return { offset, cause: cause ?? `unexpected ${describeToken(token)}` };
}

function firstSyntaxError(text: string, { lenient }: JsonOptions): ParseError | undefined {
  let first: ParseError | undefined;
  const onError = (error: ParseError["error"], offset: number, length: number): void => {
    first ??= { error, offset, length };
  };
  try {
    visit(text, { onError }, { disallowComments: !lenient, allowTrailingComma: lenient });
  } catch (error) {
    // The parser recurses, so very deep nesting overflows the stack.
    if (!(error instanceof RangeError)) throw error;
  }
  return first;
}

function describeToken(token: string): string {
  if (/^['‘’“”]/.test(token)) return `${token}: JSON strings take straight double quotes`;
  if (/^[\p{C}\p{Z}]/u.test(token)) {
    const hex = token.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0");
    return `invisible character U+${hex}`;
  }
  return token;
}

/** `<name>:<line>:<column>` of an offset in `text`. */
export function placeOf(name: string, text: string, offset: number): string {
  const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
  return `${name}:${lines.length}:${(lines.at(-1)?.length ?? 0) + 1}`;
}
