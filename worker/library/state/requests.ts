// What to ask of the socket, to show an entry.

import { type PreviewRequest, previewUrl, type Rendered } from "../../client/index.ts";
import { sampleOf } from "./catalog.ts";
import type { Entry } from "./entries.ts";
import { examplePath } from "./page-paths.ts";
import { usesSamples } from "./samples.ts";
import { exampleOf } from "./verdicts.ts";

export type Device = "mobile" | "tablet" | "desktop";

export interface View {
  device?: Device;
  /** The path that a page is previewed at. */
  path?: string;
  /** Such as `Mobile=1`. */
  overrides?: string[];
}

/** A render, with the URL that it answers. The one that is asked for may have moved on. */
export interface Preview extends Rendered {
  url?: string;
}

export function pathOf({ pathTemplate }: Entry, chosen?: string): string {
  return chosen || (pathTemplate ? examplePath(pathTemplate) : "/");
}

export function urlOf(entry: Entry, { device = "desktop", path, overrides = [] }: View): string {
  return previewUrl(entry.id, [
    ["__globals", "1"],
    ["__decoFBT", "0"],
    ...(usesSamples.value ? [["__samples", "1"]] : []),
    ["deviceHint", device],
    ["path", pathOf(entry, path)],
    ["pathTemplate", entry.pathTemplate ?? "/"],
    ...overrides.map((override) => ["x-deco-matchers-override", override]),
  ]);
}

/** Undefined while a module waits for its sample props. */
export function cardRequest(entry: Entry): PreviewRequest | undefined {
  const id = entry.type === "blocks" ? entry.id : exampleOf(entry.id);
  if (id !== undefined) return { url: urlOf({ ...entry, id }, {}) };
  const props = sampleOf(entry.id, usesSamples.value);
  return props && { url: urlOf(entry, {}), props };
}
