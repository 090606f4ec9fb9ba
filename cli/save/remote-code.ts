// The build bundles the apps that the site's files name by URL. Whoever may publish a block must
// not be able to choose code, so such a URL gets into the files only if the developer says so.

import type { Flags } from "../arguments.ts";
import { type Blocks, withChanges } from "../decofile/blocks.ts";
import { type UrlApp, urlAppsIn, urlAppsWithin } from "../url-apps.ts";

export const REMOTE_CODE_FLAG = {
  "allow-remote-code": {
    help: "Write new or changed app URLs too. The next build downloads and runs their code",
  },
} as const satisfies Flags;

export const REMOTE_CODE_ADVICE =
  "The next build would download that code, and run it with the site's secrets. " +
  "If you trust it, pass --allow-remote-code.";

/** The changes that would bring in code, each with the reason. The others are safe together. */
export function findRemoteCode(held: Blocks, changes: Blocks): Map<string, string> {
  const found = new Map<string, string>();
  const refuse = (id: string, { importUrl, importMap }: UrlApp): void => {
    const map = Object.keys(importMap).length > 0 ? `, with ${JSON.stringify(importMap)}` : "";
    found.set(id, `it names an app by URL: ${importUrl}${map}`);
  };

  // An entry that no list uses yet is only one innocent edit away from running.
  const written = new Set([...held.values()].flatMap(urlAppsWithin).map(keyOf));
  for (const [id, json] of changes) {
    const app = urlAppsWithin(json).find((each) => !written.has(keyOf(each)));
    if (app) refuse(id, app);
  }

  // A change with no URL of its own can still put to use one that the files have.
  const bundled = new Set(urlAppsIn(held).map(keyOf));
  const newAppIn = (blocks: Blocks): UrlApp | undefined =>
    urlAppsIn(blocks).find((each) => !bundled.has(keyOf(each)));
  const rest = [...changes].filter(([id]) => !found.has(id));
  if (!newAppIn(withChanges(held, rest))) return found;
  let accepted = held;
  for (const change of rest) {
    const next = withChanges(accepted, [change]);
    const app = newAppIn(next);
    if (app) refuse(change[0], app);
    else accepted = next;
  }
  return found;
}

/** An import map chooses code as much as the URL does. */
function keyOf({ name, importUrl, importMap }: UrlApp): string {
  return JSON.stringify([name, importUrl, importMap]);
}
