// `$fresh/runtime.ts`. Browsers get worker/browser/stand-ins/fresh-runtime.ts.

import type { ComponentChildren } from "preact";
import { jsxTemplate } from "preact/jsx-runtime";
import { closing, opening, type PartialMode } from "../../markers.ts";

export { Head } from "../../bridge/head.ts";
export { asset, assetSrcSet } from "./asset.ts";

export const IS_BROWSER = false;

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
