import { join } from "node:path";
import { bundleSite, type SiteBundle } from "../bundle/index.ts";
import { openSite } from "../bundle/site-source.ts";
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
  const { dir, maps, offline, engineDir } = site;
  const source = await openSite({ dir, maps, offline, progress: note });
  const guards = (await readSettings(dir)).VITRINE_SPIN_GUARDS !== "off";
  const options = { engineDir, dev, guards };
  const bundle = await step("Bundling the site", () => bundleSite(source, options));
  for (const { message } of bundle.problems.slice(0, LISTED_PROBLEMS)) warn(message);
  const unlisted = bundle.problems.length - LISTED_PROBLEMS;
  if (unlisted > 0) warn(`${count(unlisted, "more problem")}. "vitrine check" lists them all.`);
  const schema = await step("Reading the types of props", () =>
    buildSchema(source, bundle.modules),
  ).catch((error: unknown) => {
    warn(`The schemas could not be built, so editors get no forms: ${messageOf(error)}`);
    return NO_SCHEMAS;
  });
  const stylesheet = await buildStylesheet(source, bundle.markupFiles).catch((error: unknown) => {
    warn(
      `The site has no static/tailwind.css and Tailwind failed, so its pages have no styles: ${messageOf(error)}`,
    );
    return undefined;
  });
  return { ...bundle, schema, stylesheet, wasm: await readBytes(join(engineDir, WASM_FILE)) };
}
