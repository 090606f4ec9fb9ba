// The generator on its own, for one loader or one section.

import { type Call, ResultSamples } from "../../worker/samples/results.ts";
import { type AnySchema, SECTION, schemaOf } from "../schema/support.ts";
import { SHOP_TYPES } from "./shop-types.ts";

export const ORIGIN = "https://shop.test";
export const LOADER = "site/loaders/a.ts";
export const IMPORTS = `import type { Details, Listing, Product } from "../types.ts";`;

type Sample = (props?: unknown, path?: string) => AnySchema;

export const call = (key: string, props: unknown = {}, path = "/"): Call => ({
  key,
  props,
  visit: { url: new URL(path, ORIGIN), device: "mobile" },
});

/** Gives the samples of the loader that `code` exports. */
export async function loaderWith(code: string): Promise<Sample> {
  const site = await schemaOf({ "types.ts": SHOP_TYPES, "loaders/a.ts": `${IMPORTS} ${code}` });
  const samples = new ResultSamples(site);
  return (props, path) => samples.ofLoader(call(LOADER, props, path));
}

/** Gives the samples of a loader that returns `type`. */
export function loaderOf(type: string, declarations = ""): Promise<Sample> {
  return loaderWith(`${declarations}\nexport default (): Promise<${type}> => load();`);
}

export async function addedTo(section: string, props: object): Promise<AnySchema> {
  const site = await schemaOf({ "types.ts": SHOP_TYPES, "sections/A.tsx": IMPORTS + section });
  return new ResultSamples(site).ofSection(call(SECTION, props, "/hats"));
}
