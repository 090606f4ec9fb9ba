// `apps/admin/mod.ts`. Upstream's edits the files of a running Deno server, which a Worker has
// none of. decohub loads it whenever `enableAdmin` is set, so it installs, and does nothing.

import type { Manifest } from "../../bundled-site.ts";
import { emptyManifest } from "./built-in-app.ts";

/** Older sites saved the app's block with this loader in its props. */
const loaders = { "deco-sites/admin/loaders/state.ts": { default: (): object => ({}) } };

export default function admin(): { state: object; manifest: Manifest } {
  return { state: {}, manifest: { ...emptyManifest("deco-sites/admin"), loaders } };
}
