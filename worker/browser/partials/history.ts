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

/** Shows `address` and fetches `source`. Resolves to whether the page now shows the reply. */
export async function navigate(address: URL, source: URL, load: Load): Promise<boolean> {
  if (address.href !== location.href) {
    history.replaceState({ ...history.state, partialScroll: [scrollX, scrollY] }, "");
    history.pushState({ partialScroll: [0, 0] } satisfies Visited, "", address);
  }
  return show(source, load);
}

async function show(source: URL, load: Load): Promise<boolean> {
  const navigation = ++navigations;
  const isWanted = (): boolean => navigation === navigations;
  shownPage = pageOf(location);
  try {
    const { redirected, url } = await loadPartial(source, { ...load, isWanted });
    if (redirected && isWanted()) {
      const final = new URL(url);
      final.searchParams.delete(PARTIAL_QUERY);
      history.replaceState(history.state, "", final);
      shownPage = pageOf(final);
    }
    return isWanted();
  } catch (error) {
    // The browser can show what is no page of ours, but must not post a second time.
    if (isWanted() && !load.body) location.reload();
    else console.error(error);
    return false;
  }
}

addEventListener("popstate", async ({ state }) => {
  const scroll = (state as Visited | null)?.partialScroll;
  if (!scroll || pageOf(location) === shownPage) return;
  const [left, top] = scroll;
  if (await show(new URL(location.href), {})) scrollTo({ left, top, behavior: "instant" });
});
