// `apps/admin/mod.ts`. Upstream's edits the files of a running Deno server, which a Worker has
// none of. decohub loads it whenever `enableAdmin` is set, so it installs, with no blocks.

import type { Manifest } from "../../bundled-site.ts";
import { emptyManifest } from "./built-in-app.ts";

export default function admin(): { state: object; manifest: Manifest } {
  return { state: {}, manifest: emptyManifest("deco-sites/admin") };
}
