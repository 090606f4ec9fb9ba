import { brotliDecompressSync } from "node:zlib";
import { decodeText } from "../text-file.ts";
import { codeOf, UserError } from "../user-error.ts";
import { type Decofile, parseDecofile } from "./blocks.ts";

/** The engine's limit, applied here too so that a decompression bomb stops early. */
export const MAX_DECOFILE_BYTES = 24 * 1024 * 1024;

/** Reads JSON, Brotli of JSON, or base64 of that Brotli. The content decides, not the name. */
export function decodeDecofile(bytes: Uint8Array, name: string): Decofile {
  const base64 = asBase64(bytes);
  const json = decompress(base64 ?? bytes, name);
  if (!json && name.endsWith(".bin") && !/^\s*\{/.test(asAscii(bytes.subarray(0, 64)))) {
    if (bytes.length === 0) throw new UserError(`${name}: the file is empty`);
    const form = base64 ? "is base64, but not of valid Brotli" : "is not JSON, Brotli or base64";
    throw new UserError(`${name}: the file ${form}. Is it cut short?`);
  }
  return parseDecofile(decodeText(json ?? bytes, name), name);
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
