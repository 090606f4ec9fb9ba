// Fetches a partial and applies it.

import { keepingFocus, parseDocument, silenceNoscripts } from "../nodes.ts";
import { findSpans, newReply } from "../spans.ts";
import { mergeHead } from "./head.ts";
import { SECTION, updateRegions } from "./regions.ts";

export const PARTIAL_QUERY = "fresh-partial";

export interface Load extends RequestInit {
  trigger?: Element;
  /** Asked when the reply has come. */
  isWanted?(): boolean;
}

let turns = 0;

export function isSectionLink(url: URL): boolean {
  return url.pathname === "/deco/render";
}

/** Rejects if there is no reply, or nothing in it that a page could be updated with. */
export async function loadPartial(address: URL, load: Load): Promise<Response> {
  const turn = ++turns;
  const url = new URL(address);
  const isSection = isSectionLink(url);
  if (!url.searchParams.has(PARTIAL_QUERY))
    url.search += `${url.search && "&"}${PARTIAL_QUERY}=true`;
  // With this the server names a redirect, where `fetch` would follow it, or fail on another host.
  const headers: HeadersInit = isSection ? { "hx-request": "true" } : {};
  const response = await fetch(url, { ...load, headers });
  const redirect = response.headers.get("hx-redirect");
  const isHtml = response.headers.get("content-type")?.startsWith("text/html");
  const reply = parseDocument(isHtml ? await response.text() : "");
  if (load.isWanted?.() === false) return response;
  if (redirect) {
    location.assign(redirect);
    return response;
  }

  silenceNoscripts(reply);
  const hasPartial = findSpans(reply, newReply()).some(({ kind }) => kind === "partial");
  if (!hasPartial && !reply.querySelector(SECTION)) {
    throw new Error(`${url.pathname} answered ${response.status}, with no partial`);
  }
  mergeHead(reply);
  const update = {
    mode: url.searchParams.get("partialMode"),
    turn,
    trigger: load.trigger,
    isSection,
  };
  keepingFocus(() => updateRegions([...reply.body.childNodes], update));
  // An element that stayed may have new attributes for it.
  globalThis.htmx?.process(document.body);
  return response;
}
