// Any `deco/…` or `$live/…` path. Names moved between files over the years, so each has them all.

export { SectionContext } from "../../bridge/site-api.ts";
export * from "./blocks.ts";
export * from "./hooks.ts";
export { usePartialSection as usePartial } from "./hooks.ts";
export * from "./mod.ts";
export * from "./o11y.ts";
export { useScriptAsDataURI as scriptAsDataURI } from "./script.ts";
export * from "./utils.ts";
export * from "./web.ts";

export async function fetchAPI(input: string | Request, init?: RequestInit): Promise<unknown> {
  const headers = new Headers(init?.headers);
  if (!headers.has("accept")) headers.set("accept", "application/json");
  const response = await fetch(input, { ...init, headers });
  if (!response.ok) throw new Error(`${new URL(response.url).host} answered ${response.status}`);
  return response.json();
}
