// `apps/website/mod.ts`. Routing, pages and SEO defaults are the engine's work.

import { BUILT_IN_APP } from "../../bridge/site-api.ts";
import type { Manifest } from "../../bundled-site.ts";
import { type BuiltInApp, emptyManifest, previewOf } from "./built-in-app.ts";

interface Props {
  /** Spelled as upstream spells it. */
  whilelistURLs?: string[];
}

declare const URLPattern: new (pattern: string) => object;

export function createApp(manifest: Manifest): (props?: Props) => BuiltInApp {
  return (props = {}) => {
    // Upstream's image and asset loaders proxy only what these allow.
    const whitelistPatterns = props.whilelistURLs?.map((pattern) => new URLPattern(pattern));
    return { state: { ...props, whitelistPatterns }, manifest, [BUILT_IN_APP]: "website" };
  };
}

/** The engine itself defers the routes, the global sections and the theme. */
export function onBeforeResolveProps<Raw>(props: Raw): Raw {
  return props;
}

export const Preview = previewOf("website");

export default createApp(emptyManifest("website"));
