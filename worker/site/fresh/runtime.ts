// `$fresh/runtime.ts`. Browsers get worker/browser/stand-ins/fresh-runtime.ts.

import type { ComponentChildren } from "preact";
import { jsxTemplate } from "preact/jsx-runtime";
import { runtime } from "../../bridge/site-api.ts";
import { closing, opening, type PartialMode } from "../../markers.ts";
import { versioned, versionedSrcSet } from "./assets.ts";

export { Head } from "../../bridge/head.ts";

export const IS_BROWSER = false;

export function asset(path: string): string {
  return versioned(path, runtime.buildId);
}

export function assetSrcSet(srcset: string): string {
  return versionedSrcSet(srcset, runtime.buildId);
}

interface PartialProps {
  name: string;
  mode?: PartialMode;
  children?: ComponentChildren;
}

/** Markup that a partial's reply updates with its own of the same name. */
export function Partial({ name, mode = "replace", children }: PartialProps): ComponentChildren {
  return [
    jsxTemplate([opening("partial", { name: String(name), mode })]),
    children,
    jsxTemplate([closing("partial")]),
  ];
}
