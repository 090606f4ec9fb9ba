// Finds the place to name. The guard that sees the time run out may be in any helper that the
// spinning code calls, so every guard is noted for a moment longer.

import type { Place } from "../../guard-text.ts";

const GUARDS = 20_000;

interface Suspect {
  place: Place;
  visits: number;
}

export class Suspects {
  readonly #byPlace = new Map<string, Suspect>();
  #guardsLeft = GUARDS;

  constructor(private readonly untilMs: number) {}

  /** Gives the culprit, once enough has been seen. */
  note(place: Place, spentMs: number): Place | undefined {
    const key = `${place.file}:${place.line}:${place.column}`;
    const suspect = this.#byPlace.get(key) ?? { place, visits: 0 };
    suspect.visits++;
    this.#byPlace.set(key, suspect);
    if (--this.#guardsLeft > 0 && spentMs < this.untilMs) return undefined;
    return [...this.#byPlace.values()].sort(byGuilt)[0]?.place;
  }
}

/** The site's own code first, then loops, then the outermost, which comes round least often. */
function byGuilt(a: Suspect, b: Suspect): number {
  return (
    Number(b.place.isOwn) - Number(a.place.isOwn) ||
    Number(b.place.isLoop) - Number(a.place.isLoop) ||
    a.visits - b.visits
  );
}
