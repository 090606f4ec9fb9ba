// Apps that decohub's `apps` list names by URL. Only those that were bundled can be loaded.

import { type Exports, LOAD, type Manifest, type ManifestEntry } from "../bundled-site.ts";

type Load = () => Promise<Exports>;

let bundled: Record<string, Load> = {};

/** Takes an importer for each `importUrl` in the site's files. */
export function registerUrlApps(apps: Record<string, Load>): void {
  bundled = apps;
}

export function importerOfApp(importUrl: string): Load | undefined {
  return Object.hasOwn(bundled, importUrl) ? bundled[importUrl] : undefined;
}

/**
 * decohub leaves out an app that it cannot import, so its blocks would only be unknown. This gives
 * a module for each of those that fails with the cause. `manifest` and `props` are the hub's.
 */
export function missingApps(manifest: Manifest, props: unknown): Manifest {
  const { apps: entries } = (props ?? {}) as { apps?: unknown };
  if (!Array.isArray(entries)) return {};
  const missing: Record<string, ManifestEntry> = {};
  for (const entry of entries) {
    const { name, importUrl } = entry ?? {};
    if (typeof name !== "string" || typeof importUrl !== "string") continue;
    const key = `${manifest.name}/apps/${name}.ts`;
    if (!(manifest.apps as Exports | undefined)?.[key])
      missing[key] = { [LOAD]: () => explain(name, importUrl) };
  }
  return { apps: missing };
}

async function explain(name: string, importUrl: string): Promise<never> {
  const load = importerOfApp(importUrl);
  if (!load) {
    // The query may hold a key.
    const url = importUrl.replace(/\?.*/s, "?…").slice(0, 200);
    throw new Error(
      `the app "${name}" (${url}) is not in this build. Add its entry to the decohub block in the ` +
        `site's files, then run "vitrine push --code" or "vitrine deploy"`,
    );
  }
  await load();
  throw new Error(`the app "${name}" is in this build, but decohub did not load it`);
}
