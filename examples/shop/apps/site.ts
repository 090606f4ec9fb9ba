import type { App } from "@deco/deco";
import htmx from "apps/htmx/mod.ts";
import website, { type Props } from "apps/website/mod.ts";
import manifest, { type Manifest } from "../manifest.gen.ts";

/** @title Kiln */
export default function Site(state: Props): App<Manifest, Props> {
  // The build carries htmx, so no page asks another host for it.
  return { state, manifest, dependencies: [website(state), htmx({ cdn: "/_vitrine/npm" })] };
}

export { onBeforeResolveProps } from "apps/website/mod.ts";
