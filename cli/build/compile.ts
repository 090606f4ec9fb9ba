import { join } from "node:path";
import { type BundleOptions, bundleSite, type SiteBundle } from "../bundle/index.ts";
import { openSite, type SiteSource } from "../bundle/site-source.ts";
import { buildSchema, type SiteSchema } from "../schema/index.ts";
import { readSettings } from "../settings.ts";
import type { Site } from "../site.ts";
import { buildStylesheet } from "../styles/tailwind.ts";
import { count, note, step, warn } from "../terminal.ts";
import { readBytes } from "../text-file.ts";
import { messageOf } from "../user-error.ts";
import { WASM_FILE } from "./layout.ts";

const LISTED_PROBLEMS = 10;

const NO_SCHEMAS: SiteSchema = {
  manifest: { blocks: {} },
  schema: { definitions: {}, root: {} },
  slots: {},
  props: {},
};

export interface Compiled extends SiteBundle {
  wasm: Uint8Array;
  schema: SiteSchema;
  /** The file that Tailwind made, for a site that commits none. */
  stylesheet: string | undefined;
}

export async function compileSite(site: Site, dev: boolean): Promise<Compiled> {
  const source = await openSource(site);
  const bundle = await bundleAloud(source, await bundleOptionsOf(site, dev));
  const schema = await step("Reading the types of props", () => schemaOf(source, bundle));
  const stylesheet = await stylesheetOf(source, bundle);
  return { ...bundle, schema, stylesheet, wasm: await readEngine(site) };
}

export function openSource({ dir, maps, offline, urlApps }: Site): Promise<SiteSource> {
  return openSite({ dir, maps, offline, urlApps, progress: note });
}

export async function bundleOptionsOf(site: Site, dev: boolean): Promise<BundleOptions> {
  const guards = (await readSettings(site.dir)).VITRINE_SPIN_GUARDS !== "off";
  return { engineDir: site.engineDir, dev, guards };
}

export async function bundleAloud(source: SiteSource, options: BundleOptions): Promise<SiteBundle> {
  const bundle = await step("Bundling the site", () => bundleSite(source, options));
  reportProblems(bundle);
  return bundle;
}

export function reportProblems({ problems }: Pick<SiteBundle, "problems">): void {
  for (const { message } of problems.slice(0, LISTED_PROBLEMS)) warn(message);
  const unlisted = problems.length - LISTED_PROBLEMS;
  if (unlisted > 0) warn(`${count(unlisted, "more problem")}. "vitrine check" lists them all.`);
}

/** Rejects only if it is aborted, as does `stylesheetOf`. */
export function schemaOf(
  source: SiteSource,
  { modules }: Pick<SiteBundle, "modules">,
  signal?: AbortSignal,
): Promise<SiteSchema> {
  return buildSchema(source, modules, signal).catch((error: unknown) => {
    signal?.throwIfAborted();
    warn(`The schemas could not be built, so editors get no forms: ${messageOf(error)}`);
    return NO_SCHEMAS;
  });
}

export function stylesheetOf(
  source: SiteSource,
  { markupFiles }: Pick<SiteBundle, "markupFiles">,
  signal?: AbortSignal,
): Promise<string | undefined> {
  return buildStylesheet(source, markupFiles, signal).catch((error: unknown) => {
    signal?.throwIfAborted();
    warn(
      `The site has no static/tailwind.css and Tailwind failed, so its pages have no styles: ${messageOf(error)}`,
    );
    return undefined;
  });
}

export function readEngine({ engineDir }: Site): Promise<Uint8Array> {
  return readBytes(join(engineDir, WASM_FILE));
}
