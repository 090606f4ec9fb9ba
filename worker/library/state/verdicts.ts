// Which cards are broken, as far as their renders have told.

import { computed, type ReadonlySignal, signal } from "@preact/signals";
import type { Rendered } from "../../client/index.ts";
import { instancesOf, listedEntries, nameOf } from "./entries.ts";

const GATHERING_MS = 100;

const verdicts = signal<ReadonlyMap<string, boolean>>(new Map());
const gathered = new Map<string, boolean>();

export const checkedCount: ReadonlySignal<number> = computed(
  () => listedEntries.value.filter(({ name }) => verdicts.value.has(name)).length,
);

export function isBroken(name: string): boolean {
  return verdicts.value.get(name) === true;
}

/** The saved block that shows a module at work. One with outdated props would blame the module. */
export function exampleOf(key: string): string | undefined {
  return instancesOf(key).find((id) => !isBroken(nameOf({ type: "blocks", id })));
}

/** Gathered, so that hundreds of replies redraw the lists a few times only. */
export function noteVerdict(name: string, { errors }: Rendered): void {
  if (gathered.size === 0) setTimeout(applyGathered, GATHERING_MS);
  gathered.set(name, errors.length > 0);
}

function applyGathered(): void {
  const isNews = [...gathered].some(([name, broken]) => verdicts.peek().get(name) !== broken);
  if (isNews) verdicts.value = new Map([...verdicts.peek(), ...gathered]);
  gathered.clear();
}
