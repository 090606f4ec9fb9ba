// The address bar holds the view: which block or revision, and the gallery's search and filter.

import { computed, type ReadonlySignal, signal } from "@preact/signals";
import { type Address, nameOf } from "./entries.ts";

const BASE = "/live/library";

const url = signal(new URL(location.href));

/** What the detail view or the history shows. Undefined in the gallery. */
export const openName: ReadonlySignal<string | undefined> = computed(() => {
  const path = url.value.pathname.slice(BASE.length + 1);
  const [, type, id = ""] = /^(blocks|modules)\/(.+)$/.exec(path) ?? [];
  try {
    return type ? `${type}/${encodeURIComponent(decodeURIComponent(id))}` : path || undefined;
  } catch {
    return path;
  }
});

export interface HistoryPlace {
  /** Without one, the newest revision. */
  sequence?: number;
  /** The block that is previewed. */
  block?: string;
}

/** Undefined outside the history. */
export const historyPlace: ReadonlySignal<HistoryPlace | undefined> = computed(() => {
  const match = /^history(?:\/(\d+)(?:\/blocks\/(.+))?)?\/?$/.exec(openName.value ?? "");
  if (!match) return undefined;
  const [, sequence, block] = match;
  try {
    return {
      sequence: sequence ? Number(sequence) : undefined,
      block: block && decodeURIComponent(block),
    };
  } catch {
    return undefined;
  }
});

export function parameter(name: string): string {
  return url.value.searchParams.get(name) ?? "";
}

/** Without an address, the gallery. The query goes along, so a search outlives a visit. */
export function hrefOf(address?: Address, changes: Record<string, string> = {}): string {
  const query = new URLSearchParams(url.value.search);
  for (const [name, value] of Object.entries(changes)) {
    if (value) query.set(name, value);
    else query.delete(name);
  }
  const search = query.toString();
  return `${BASE}${address ? `/${nameOf(address)}` : ""}${search && `?${search}`}`;
}

export function historyHref(sequence?: number, block?: string): string {
  const preview = block === undefined ? [] : [nameOf({ type: "blocks", id: block })];
  const place = sequence === undefined ? [] : [sequence, ...preview];
  return [BASE, "history", ...place].join("/") + url.value.search;
}

export function loginHref(): string {
  return `/live/login?next=${encodeURIComponent(url.value.pathname + url.value.search)}`;
}

export function navigate(href: string): void {
  if (href === location.pathname + location.search) return;
  history.pushState(null, "", href);
  url.value = new URL(location.href);
}

/** Changes the query in place, with no new step in the history. */
export function setParameters(changes: Record<string, string>): void {
  const { search } = new URL(hrefOf(undefined, changes), location.href);
  history.replaceState(null, "", location.pathname + search);
  url.value = new URL(location.href);
}

export function followLinks(): void {
  addEventListener("popstate", () => {
    url.value = new URL(location.href);
  });
  addEventListener("click", (event) => {
    const href = (event.target as Element).closest("a")?.getAttribute("href");
    const opensElsewhere = event.metaKey || event.ctrlKey || event.shiftKey || event.altKey;
    if (!href?.startsWith(BASE) || opensElsewhere) return;
    event.preventDefault();
    navigate(href);
  });
}
