import { h, type VNode } from "preact";
import { BUILT_IN_APP } from "../../bridge/site-api.ts";
import type { Manifest } from "../../bundled-site.ts";

export interface BuiltInApp {
  state: object;
  manifest: Manifest;
  [BUILT_IN_APP]: "website" | "htmx";
}

/** The engine has the app's main blocks, so it works without upstream's. */
export function emptyManifest(name: string): Manifest {
  return { name, baseUrl: `file:///vitrine/${name}/manifest.gen.ts` };
}

export function previewOf(name: string): () => VNode {
  return () => h("p", null, `The ${name} app is built into Vitrine.`);
}
