// Names each file by its content and that of all it leads to. esbuild's own hashes also cover the
// paths of the sources, which differ between machines, so each deploy would empty browsers' caches.

import { contentHash } from "../../hash.ts";
import { reachable } from "../../reachable.ts";

/** As long as esbuild's hash, so that source maps hold. */
const HASH_LENGTH = 8;
const HASH = /-([A-Z0-9]{8})\.js/g;

export interface Chunk {
  code: string;
  /** The names of the files that it imports, at once or later. */
  imports: string[];
}

/** Returns a function that puts the new names in place of esbuild's, in code or in a name. */
export function renamer(chunks: Map<string, Chunk>): (text: string) => string {
  const known = new Set([...chunks.keys()].map(hashIn));
  const unnamed = (code: string): string =>
    code.replace(HASH, (whole, hash) => (known.has(hash) ? "" : whole));
  const own = new Map([...chunks].map(([name, { code }]) => [name, contentHash(unnamed(code))]));

  const hashes = new Map<string, string>();
  const taken = new Set<string>();
  for (const name of chunks.keys()) {
    const reached = [...reachable([name], (one) => chunks.get(one)?.imports ?? [])];
    const stem = name.replace(HASH, "");
    let hash = contentHash(JSON.stringify(reached.map((one) => own.get(one))));
    // Two modules can have the same code, and must still each have their own state.
    while (taken.has(stem + shortened(hash))) hash = contentHash(hash);
    taken.add(stem + shortened(hash));
    hashes.set(name, shortened(hash));
  }
  const names = new Map([...hashes].map(([name, hash]) => [hashIn(name), `-${hash}.js`]));
  return (text) => text.replace(HASH, (whole, hash) => names.get(hash) ?? whole);
}

function hashIn(name: string): string {
  return name.slice(-HASH_LENGTH - ".js".length, -".js".length);
}

/** Lower case only, since an export may land on a file system that ignores case. */
function shortened(hex: string): string {
  return BigInt(`0x${hex}`).toString(36).slice(-HASH_LENGTH);
}
