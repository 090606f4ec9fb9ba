// Most shops put `Math.random()` in their ids, so that a section's HTML differs whenever it is
// drawn. For a reply in parts, each section draws the same numbers each time.

export class SteadyRandom {
  /** Layouts and elements all have one id, and must not draw the same numbers. */
  readonly #draws = new Map<string, number>();

  while<T>(id: string, draw: () => T): T {
    const turn = this.#draws.get(id) ?? 0;
    this.#draws.set(id, turn + 1);
    const outer = Math.random;
    Math.random = sequenceFrom(`${id} ${turn}`);
    try {
      return draw();
    } finally {
      Math.random = outer;
    }
  }
}

/** A counter, with its bits mixed as MurmurHash3 ends by mixing them. */
function sequenceFrom(seed: string): () => number {
  let counter = [...seed].reduce((hash, letter) => mixed(hash ^ letter.charCodeAt(0)), 1);
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    return mixed(counter) / 2 ** 32;
  };
}

function mixed(bits: number): number {
  const once = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return (twice ^ (twice >>> 16)) >>> 0;
}
