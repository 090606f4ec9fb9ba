// Whether previews get sample data in place of loaders that fail.

import { computed, type ReadonlySignal, signal } from "@preact/signals";
import { catalog } from "./catalog.ts";

const STORAGE_KEY = "vitrine-samples";

const chosen = signal(storedChoice());

/** Until the user chooses, on under `--offline`, where every loader that fetches fails. */
export const usesSamples: ReadonlySignal<boolean> = computed(
  () => chosen.value ?? catalog.value?.offline === true,
);

export function chooseSamples(isOn: boolean): void {
  chosen.value = isOn;
  try {
    localStorage.setItem(STORAGE_KEY, isOn ? "on" : "off");
  } catch {
    // The choice lasts until the page is closed.
  }
}

function storedChoice(): boolean | undefined {
  try {
    const stored = localStorage.getItem(STORAGE_KEY);
    return stored === null ? undefined : stored === "on";
  } catch {
    return undefined;
  }
}
