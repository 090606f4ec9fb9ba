// Under `dev --write`: whether the site's files have what is published.

import { type Signal, signal } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { SAVES_PATH, type Saves } from "../../dev/saves.ts";
import { catalog, refreshCatalog } from "../state/catalog.ts";
import { request } from "../state/http.ts";

const WHILE_SAVING_MS = 250;
/** A file that is mended can be saved with no new revision. */
const WHILE_UNSAVED_MS = 2000;

const saves: Signal<Saves | undefined> = signal();

function isSaving(): boolean {
  return catalog.value?.writesFiles === true && saves.value?.revision !== catalog.value.revision;
}

/** What to say of a block that was just published. */
export function publishedNote(id: string): string {
  if (!catalog.value?.writesFiles) return "Published";
  if (isSaving()) return "Saving…";
  return saves.value?.unsaved.some(({ ids }) => ids.includes(id)) ? "Not saved" : "Saved";
}

/** Returns a function that stops it. */
function followSaves(): () => void {
  let isStopped = false;
  const look = async (): Promise<void> => {
    const latest: Saves | undefined = await request(SAVES_PATH)
      .then((response) => response.json())
      .catch(() => undefined);
    if (isStopped) return;
    saves.value = latest ?? saves.value;
    // It may be the catalog that is behind.
    if (latest && isSaving()) void refreshCatalog();
    if (!isSaving() && latest?.unsaved.length === 0) return;
    setTimeout(() => isStopped || look(), isSaving() ? WHILE_SAVING_MS : WHILE_UNSAVED_MS);
  };
  void look();
  return () => {
    isStopped = true;
  };
}

export function UnsavedBanners(): JSX.Element | null {
  const { writesFiles, revision } = catalog.value ?? {};
  useEffect(() => (writesFiles ? followSaves() : undefined), [writesFiles, revision]);
  if (!writesFiles || !saves.value?.unsaved.length) return null;
  return (
    <div class="banners unsaved" role="alert">
      {saves.value.unsaved.map(({ message }) => (
        <p key={message}>{message}</p>
      ))}
    </div>
  );
}
