// Faster stand-ins for the two functions through which wasm-bindgen's glue moves strings. This
// file is appended to the glue, and uses its variables.

type Malloc = (size: number, align: number) => number;
type Realloc = (pointer: number, size: number, newSize: number, align: number) => number;

declare let passStringToWasm0: (text: string, malloc: Malloc, realloc: Realloc) => number;
declare let getStringFromWasm0: (pointer: number, length: number) => string;
declare let WASM_VECTOR_LEN: number;
declare const cachedTextEncoder: TextEncoder;
declare function getUint8ArrayMemory0(): Uint8Array;

/** From about these lengths, a call into the platform's codec beats a loop over characters. */
const ENCODED_FROM = 160;
const DECODED_FROM = 13;

const passByLoop = passStringToWasm0;
const getByDecoder = getStringFromWasm0;

passStringToWasm0 = (text, malloc, realloc) => {
  if (text.length < ENCODED_FROM) return passByLoop(text, malloc, realloc);
  const encode = (part: string, from: number, to: number) =>
    cachedTextEncoder.encodeInto(part, getUint8ArrayMemory0().subarray(from, to));
  // Room for some accents, since reserving the worst case would triple every document.
  let size = text.length + (text.length >> 3);
  let pointer = malloc(size, 1) >>> 0;
  let { read, written } = encode(text, pointer, pointer + size);
  if (read < text.length) {
    const worstCase = written + (text.length - read) * 3;
    pointer = realloc(pointer, size, worstCase, 1) >>> 0;
    size = worstCase;
    written += encode(text.slice(read), pointer + written, pointer + size).written;
  }
  pointer = realloc(pointer, size, written, 1) >>> 0;
  WASM_VECTOR_LEN = written;
  return pointer;
};

getStringFromWasm0 = (pointer, length) => {
  if (length >= DECODED_FROM) return getByDecoder(pointer, length);
  const memory = getUint8ArrayMemory0();
  let text = "";
  for (let at = pointer; at < pointer + length; at++) {
    const byte = memory[at] as number;
    if (byte > 0x7f) return getByDecoder(pointer, length);
    text += String.fromCharCode(byte);
  }
  return text;
};
