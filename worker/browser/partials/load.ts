// Fetches a partial and applies it.

import { keepingFocus, parseDocument } from "../nodes.ts";
import { wireHtmx } from "../scripts.ts";
import { findSpans, newReply } from "../spans.ts";
import { mergeHead } from "./head.ts";
import { updateRegions } from "./regions.ts";

export const PARTIAL_QUERY = "fresh-partial";

export interface Load extends RequestInit {
  trigger?: Element;
  /** Asked when the reply has come. */
  isWanted?(): boolean;
  /** Called just before the page is updated with the reply. */
  onUsable?(response: Response): void;
}

let turns = 0;

export function isSectionLink(url: URL): boolean {
  return url.pathname === "/deco/render";
}

/**
 * Resolves to whether the page was updated. Rejects if there is no reply, or nothing in it that a
 * page could be updated with.
 */
export async function loadPartial(address: URL, load: Load): Promise<true | undefined> {
  const turn = ++turns;
  const url = new URL(address);
  const isSection = isSectionLink(url);
  url.searchParams.set(PARTIAL_QUERY, "true");
  // With this the server names a redirect, where `fetch` would follow it, or fail on another host.
  const response = await fetch(url, {
    ...load,
    headers: isSection ? { "hx-request": "true" } : {},
  });
  const redirect = response.headers.get("hx-redirect");
  const html = await response.text();
  if (load.isWanted?.() === false) return;
  if (redirect) {
    location.href = redirect;
  } else if (
    /html/.test(response.headers.get("content-type") ?? "") &&
    /data-manifest-key|v:partial/.test(html)
  ) {
    const reply = parseDocument(html);
    const mode = url.searchParams.get("partialMode");
    findSpans(reply, newReply());
    load.onUsable?.(response);
    mergeHead(reply);
    keepingFocus(() => updateRegions(reply.body.childNodes, { ...load, mode, turn, isSection }));
    wireHtmx();
    return true;
  } else {
    throw new Error(`No partial at ${url}`);
  }
}
