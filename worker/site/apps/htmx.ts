// `apps/htmx/mod.ts`

import { BUILT_IN_APP } from "../../bridge/site-api.ts";
import type { Manifest } from "../../bundled-site.ts";
import { type BuiltInApp, emptyManifest, previewOf } from "./built-in-app.ts";

interface Props {
  version?: string;
  cdn?: string;
  extensions?: string[];
}

export function createApp(manifest: Manifest): (props?: Props) => BuiltInApp {
  return ({ version, cdn, extensions } = {}) => ({
    state: {
      version: version ?? "1.9.12",
      cdn: cdn ?? "https://cdn.jsdelivr.net/npm",
      extensions: [...new Set(["head-support", ...(extensions ?? [])])],
    },
    manifest,
    [BUILT_IN_APP]: "htmx",
  });
}

export const Preview = previewOf("htmx");

export const preview = (): { Component: typeof Preview; props: object } => ({
  Component: Preview,
  props: {},
});

export default createApp(emptyManifest("htmx"));
