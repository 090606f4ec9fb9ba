// Partials that change the address: links, forms, and going back and forward among them.

import { type Load, loadPartial, PARTIAL_QUERY } from "./load.ts";

/** In the state of the history entries that are ours to fetch again. */
interface Visited {
  partialScroll?: [x: number, y: number];
}

let shownPage = pageOf(location);
let navigations = 0;

export function pageOf({ pathname, search }: Pick<URL, "pathname" | "search">): string {
  return pathname + search;
}

/**
 * Fetches `source` and shows it as `address`, or without one as the entry that the history is at.
 * Resolves to whether the page now shows the reply.
 */
export function navigate(source: URL, load: Load, address?: URL): Promise<unknown> {
  const navigation = ++navigations;
  const isWanted = (): boolean => navigation === navigations;
  // Pushed any sooner, a page that has to be loaded would share its document with the one before
  // it, and going back would change only the address.
  const onUsable = ({ redirected, url }: Response): void => {
    const final = new URL(redirected ? url : (address ?? source));
    if (redirected) final.searchParams.delete(PARTIAL_QUERY);
    if (address && final.href !== location.href) {
      history.replaceState({ ...history.state, partialScroll: [scrollX, scrollY] }, "");
      history.pushState({ partialScroll: [0, 0] } satisfies Visited, "", final);
    }
    shownPage = pageOf(location);
  };
  return loadPartial(source, { ...load, isWanted, onUsable }).catch((error) => {
    // The browser can show what is no page of ours, but must not post a second time.
    if (load.body || !isWanted()) console.error(error);
    else if (address) location.href = address.href;
    else location.reload();
  });
}

addEventListener("popstate", async ({ state }) => {
  const scroll = (state as Visited | null)?.partialScroll;
  // A reply that is still on its way is to an entry that the visitor has left.
  navigations++;
  if (!scroll || pageOf(location) === shownPage) return;
  if (await navigate(new URL(location.href), {})) scrollToAtOnce(...scroll);
});

export function scrollToAtOnce(left: number, top: number): void {
  scrollTo({ left, top, behavior: "instant" });
}
