// Names that only older versions of deco had, and that apps of their time import.

import type { Manifest } from "../../bundled-site.ts";
import { buildImportMap, buildImportMapWith } from "./blocks.ts";

export const DECO_MATCHER_PREFIX = "deco_matcher_";

export function buildSourceMap(manifest: Manifest): Record<string, string> {
  return buildImportMap(manifest).imports;
}

export function buildSourceMapWith(
  manifest: Manifest,
  urlOf: (key: string) => string,
): Record<string, string> {
  return buildImportMapWith(manifest, urlOf).imports;
}

export function isFreshCtx(context: { render?: unknown } | undefined): boolean {
  return typeof context?.render === "function";
}

export async function fetchAPI(input: string | Request, init?: RequestInit): Promise<unknown> {
  const headers = new Headers(init?.headers);
  if (!headers.has("accept")) headers.set("accept", "application/json");
  const response = await fetch(input, { ...init, headers });
  if (!response.ok) throw new Error(`${new URL(response.url).host} answered ${response.status}`);
  return response.json();
}
