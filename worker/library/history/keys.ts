// The history's shortcuts. While it is open, the keys that browse blocks browse revisions.

import { historyHref, historyPlace, navigate } from "../state/route.ts";
import { openRevision, revisions } from "./revisions.ts";

function hrefFor(key: string, target: Element): string | undefined {
  const place = historyPlace.value;
  if (key === "h") return historyHref();
  if (!place) return undefined;
  const all = revisions.value ?? [];
  const index = openRevision.value ? all.indexOf(openRevision.value) : -1;
  const inList = { ArrowUp: index - 1, ArrowDown: index + 1, Home: 0, End: all.length - 1 };
  const steps = { "[": index - 1, "]": index + 1, ...(target.closest(".revisions") && inList) };
  const wanted = new Map(Object.entries(steps)).get(key);
  if (wanted === undefined) return undefined;
  const revision = all[wanted];
  return revision
    ? historyHref(revision.sequence, place.block)
    : location.pathname + location.search;
}

/** Returns a function that stops it. */
export function followHistoryKeys(): () => void {
  const onKeyDown = (event: KeyboardEvent): void => {
    const target = event.target as Element;
    const isCommand = event.metaKey || (event.ctrlKey && !event.getModifierState("AltGraph"));
    if (isCommand || target.closest("dialog, input, textarea, select")) return;
    const href = hrefFor(event.key, target);
    if (!href) return;
    event.preventDefault();
    // The library's other shortcuts listen on the window, and come after this.
    event.stopPropagation();
    navigate(href);
  };
  document.addEventListener("keydown", onKeyDown);
  return () => document.removeEventListener("keydown", onKeyDown);
}
