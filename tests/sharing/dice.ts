import { createHash } from "node:crypto";

/** Choices that a seed repeats. */
export class Dice {
  #throws = 0;
  readonly #decks = new Map<readonly unknown[], unknown[]>();

  constructor(private readonly seed: string) {}

  below(limit: number): number {
    const digest = createHash("sha256")
      .update(`${this.seed} ${this.#throws++}`)
      .digest();
    return digest.readUInt32BE() % limit;
  }

  shuffled<T>(items: readonly T[]): T[] {
    const left = [...items];
    return items.flatMap(() => left.splice(this.below(left.length), 1));
  }

  /** Gives every item once before it repeats one, so that no seed leaves an item out. */
  deal<T>(items: readonly T[]): T {
    if (!this.#decks.get(items)?.length) this.#decks.set(items, this.shuffled(items));
    return this.#decks.get(items)?.pop() as T;
  }
}
