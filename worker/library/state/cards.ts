// Watches every card, so that all broken ones are known. Those on screen skip the queue.

import { computed, effect, type Signal, signal } from "@preact/signals";
import type { PreviewRequest } from "../../client/index.ts";
import { drafts } from "./drafts.ts";
import { entriesByName, listedEntries } from "./entries.ts";
import { learnPaths } from "./page-paths.ts";
import { cardRequest, type Preview } from "./requests.ts";
import { openName } from "./route.ts";
import { client, isCatchingUp } from "./socket.ts";
import { noteVerdict } from "./verdicts.ts";

const BACKGROUND_RENDERS = 4;

const results = new Map<string, Signal<Preview | undefined>>();
const onScreen = new Set<string>();
/** Each card's request as JSON, whether it is watched already or still queued. */
const wanted = new Map<string, string>();
const queued = new Map<string, PreviewRequest>();
const unanswered = new Set<string>();

export function resultOf(name: string): Signal<Preview | undefined> {
  const result = results.get(name) ?? signal<Preview>();
  results.set(name, result);
  return result;
}

export function setOnScreen(name: string, isOnScreen: boolean): void {
  if (!isOnScreen) return void onScreen.delete(name);
  onScreen.add(name);
  start(name);
}

function start(name: string): void {
  const request = queued.get(name);
  if (!request) return;
  queued.delete(name);
  unanswered.add(name);
  client.watch(name, { ...request, parts: true }, (result) => {
    resultOf(name).value = { ...result, url: request.url };
    noteVerdict(name, result);
    unanswered.delete(name);
    learnPaths(result.html);
    startQueued();
  });
}

function startQueued(): void {
  for (const name of onScreen) start(name);
  for (const name of queued.keys()) {
    if (unanswered.size >= BACKGROUND_RENDERS || isCatchingUp.peek()) return;
    start(name);
  }
}

function stop(name: string): void {
  for (const collection of [wanted, queued, unanswered]) collection.delete(name);
  client.unwatch(name);
}

/** The client would ask a new socket for all of them at once, ahead of what is on screen. */
function queueAgain(): void {
  for (const [name, json] of wanted) {
    if (onScreen.has(name) || queued.has(name)) continue;
    client.unwatch(name);
    unanswered.delete(name);
    queued.set(name, JSON.parse(json));
  }
}

function watchExactly(requests: Map<string, PreviewRequest | undefined>): void {
  for (const name of wanted.keys()) if (!requests.has(name)) stop(name);
  for (const [name, request] of requests) {
    const json = JSON.stringify(request);
    if (!request || wanted.get(name) === json) continue;
    wanted.set(name, json);
    queued.set(name, request);
  }
  // After the next paint, when the cards on screen have asked for their turn.
  setTimeout(startQueued, 50);
}

/** Each keystroke in a header would otherwise render every page, with no card in sight. */
const isEditing = computed(() => {
  const entry = entriesByName.value.get(openName.value ?? "");
  return entry?.type === "blocks" && drafts.value.has(entry.id);
});

export function followCards(): void {
  isCatchingUp.subscribe((isBusy) => (isBusy ? queueAgain() : startQueued()));
  effect(() => {
    const entries = isEditing.value ? [] : listedEntries.value;
    watchExactly(new Map(entries.map((entry) => [entry.name, cardRequest(entry)])));
    for (const name of results.keys()) if (!entriesByName.value.has(name)) results.delete(name);
  });
}
