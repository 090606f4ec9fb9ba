// Unpublished edits. The socket sees them, so every preview shows them, and they outlive a reload.

import { effect, type Signal, signal } from "@preact/signals";
import { isSame, type JsonObject } from "../json.ts";
import { blocksById } from "./catalog.ts";
import { messageOf, type Published } from "./http.ts";
import { client } from "./socket.ts";

export interface Draft {
  value: JsonObject;
  /** What the edit started from. */
  base: Published;
}

const STORAGE_KEY = "vitrine-drafts";
export const TYPING_PAUSE_MS = 80;

export const drafts: Signal<ReadonlyMap<string, Draft>> = signal(storedDrafts());
/** Rises each time that the drafts go to the socket. */
export const draftsSent: Signal<number> = signal(0);
export const draftProblem: Signal<string | undefined> = signal();

/** An edit that leads back to its base is no edit. */
export function setDraft(id: string, draft: Draft | undefined): void {
  const next = new Map(drafts.peek());
  if (draft && !isSame(draft.value, draft.base.value)) next.set(id, draft);
  else next.delete(id);
  drafts.value = next;
}

function storedDrafts(): Map<string, Draft> {
  try {
    return new Map(JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? "[]"));
  } catch {
    return new Map();
  }
}

function storeDrafts(): void {
  try {
    sessionStorage.setItem(STORAGE_KEY, JSON.stringify([...drafts.peek()]));
  } catch {
    draftProblem.value = "This browser cannot store your edits, so a reload will lose them.";
  }
}

function sendDrafts(): void {
  // The engine lets no draft reconfigure an app.
  const previewable = [...drafts.peek()].filter(
    ([id]) => blocksById.peek().get(id)?.kind !== "apps",
  );
  const blocks = Object.fromEntries(previewable.map(([id, { value }]) => [id, value]));
  draftProblem.value = undefined;
  client.draft(blocks, { reset: true }).catch((error) => {
    draftProblem.value = `Your edits cannot be previewed: ${messageOf(error)}`;
  });
  draftsSent.value++;
  storeDrafts();
}

export function followDrafts(): void {
  let seen = drafts.peek();
  let timer: number | undefined;
  if (seen.size > 0) sendDrafts();
  effect(() => {
    if (drafts.value === seen) return;
    seen = drafts.value;
    clearTimeout(timer);
    timer = window.setTimeout(sendDrafts, TYPING_PAUSE_MS);
  });
  addEventListener("pagehide", storeDrafts);
}
