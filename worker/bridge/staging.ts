// Wasm passes one reference in each argument, so it sets many aside one by one, for its next call.

let staged: unknown[] = [];

export function stage(thing: unknown): void {
  staged.push(thing);
}

export function takeStaged(count: number): unknown[] {
  // Counted from the end, in case a trap left others behind.
  const things = staged.length === count ? staged : staged.slice(staged.length - count);
  staged = [];
  return things;
}
