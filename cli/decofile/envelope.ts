import { brotliCompressSync, brotliDecompressSync, constants } from "node:zlib";
import { decodeText, encodeLike } from "../text-file.ts";
import { codeOf, UserError } from "../user-error.ts";
import { type Decofile, parseDecofile } from "./blocks.ts";

/** The engine's limit, applied here too so that a decompression bomb stops early. */
export const MAX_DECOFILE_BYTES = 24 * 1024 * 1024;

/** The best quality takes seconds for each megabyte. */
const BROTLI = { params: { [constants.BROTLI_PARAM_QUALITY]: 9 } };

export interface Envelope {
  json: Uint8Array;
  /** Wraps other JSON in the same way. */
  seal(json: Buffer): Buffer;
}

export function decodeDecofile(bytes: Uint8Array, name: string): Decofile {
  return parseDecofile(decodeText(openEnvelope(bytes, name).json, name), name);
}

/** Reads JSON, Brotli of JSON, or base64 of that Brotli. The content decides, not the name. */
export function openEnvelope(bytes: Uint8Array, name: string): Envelope {
  const base64 = asBase64(bytes);
  const json = decompress(base64 ?? bytes, name);
  if (!json && name.endsWith(".bin") && !/^\s*\{/.test(asAscii(bytes.subarray(0, 64)))) {
    if (bytes.length === 0) throw new UserError(`${name}: the file is empty`);
    const form = base64 ? "is base64, but not of valid Brotli" : "is not JSON, Brotli or base64";
    throw new UserError(`${name}: the file ${form}. Is it cut short?`);
  }
  if (!json) return { json: bytes, seal: (next) => next };
  const seal = (next: Buffer): Buffer => {
    const compressed = brotliCompressSync(next, BROTLI);
    return base64 ? encodeLike(bytes, wrapLike(asAscii(bytes), compressed)) : compressed;
  };
  return { json, seal };
}

/** Base64 with the line length and the line ends of `model`. */
function wrapLike(model: string, bytes: Buffer): string {
  const text = bytes.toString("base64");
  const [, line, newline] = /^(\S+)(\r?\n)\S/.exec(model) ?? [];
  const wrapped = line
    ? text.replace(new RegExp(`.{${line.length}}(?!$)`, "g"), `$&${newline}`)
    : text;
  return wrapped + model.slice(model.trimEnd().length);
}

/** Enough of a decoding to recognise ASCII in UTF-8 or UTF-16. */
function asAscii(bytes: Uint8Array): string {
  const text = Buffer.from(bytes).toString("latin1");
  return text.replace(/^(\xEF\xBB\xBF|\xFF\xFE|\xFE\xFF)+/, "").replaceAll("\0", "");
}

function asBase64(bytes: Uint8Array): Buffer | undefined {
  const text = asAscii(bytes);
  return /[^\w+/=\s-]/.test(text) ? undefined : Buffer.from(text, "base64");
}

function decompress(bytes: Uint8Array, name: string): Buffer | undefined {
  try {
    const output = brotliDecompressSync(bytes, { maxOutputLength: MAX_DECOFILE_BYTES });
    // Brotli has no signature, and some plain text reads as an empty stream.
    return output.length > 0 ? output : undefined;
  } catch (error) {
    if (codeOf(error) !== "ERR_BUFFER_TOO_LARGE") return undefined;
    throw new UserError(`${name}: the decofile is over the limit of 24 MB once decompressed`);
  }
}
