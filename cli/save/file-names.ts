// The name of a new block's file. Every name decodes back to its id, here and in deco.

import { blockIdOf, isBlockFileName } from "../decofile/blocks-folder.ts";

/** The limit of common file systems. */
const MAX_NAME_BYTES = 255;
/** Names that Windows keeps for devices, whatever their extension. */
const DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)\./i;

/** Names that macOS and Windows take for the same have the same key. */
export function nameKey(name: string): string {
  return name.normalize("NFC").toUpperCase().toLowerCase();
}

/**
 * deco's name, unless that is too long, would be skipped, or has a key that is `taken`. So a
 * folder that is written on one system can be checked out on another. Undefined if none fits.
 */
export function fileNameFor(id: string, taken: ReadonlySet<string>): string | undefined {
  const characters = [...id];
  for (const spell of [spellAsDeco, spellBriefly]) {
    for (let escaped = 0; escaped <= characters.length; escaped++) {
      const parts = characters.map((each, at) =>
        at < escaped ? percentEncode(each) : spell(each),
      );
      const name = `${parts.join("")}.json`;
      if (Buffer.byteLength(name) > MAX_NAME_BYTES) break;
      const isUsable = isBlockFileName(name) && !DEVICE.test(name) && blockIdOf(name) === id;
      if (isUsable && !taken.has(nameKey(name))) return name;
    }
  }
  return undefined;
}

function spellAsDeco(character: string): string {
  const isForbidden = character === "*" && process.platform === "win32";
  return isForbidden ? percentEncode(character) : encodeURIComponent(character);
}

/** A letter outside ASCII takes a third of the room that its escapes do. */
function spellBriefly(character: string): string {
  return /[\p{L}\p{N} ]/u.test(character) ? character : spellAsDeco(character);
}

function percentEncode(character: string): string {
  return Buffer.from(character).toString("hex").toUpperCase().replace(/../g, "%$&");
}
