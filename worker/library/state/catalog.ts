// What the server holds, kept fresh by polling.

import { computed, type ReadonlySignal, type Signal, signal } from "@preact/signals";
import { type Schemas, sampleProps } from "../../samples/props.ts";
import { changesOf, isRefusal, messageOf } from "./http.ts";
import { client, isCatchingUp } from "./socket.ts";

export interface Use {
  to: string;
  path: string;
  target: "block" | "module" | "missing";
}

export interface Flag {
  path: string;
  variants: { matcher: string | null; label: string }[];
}

export interface Block {
  id: string;
  hash: string;
  kind: string | null;
  module: string | null;
  path: string | null;
  /** A page's own `name` prop. */
  name: string | null;
  uses: Use[];
  flags: Flag[];
}

export interface Catalog {
  revision: string;
  site: string;
  canWrite: boolean;
  /** A publish is saved to the site's files, as under `dev --write`. */
  writesFiles: boolean;
  offline: boolean;
  modules: { key: string; kind: string }[];
  apps: { block: string; error: string | null }[];
  blocks: Block[];
}

const POLL_MS = 2000;
const NO_SCHEMAS: Schemas = { definitions: {}, root: {} };

export const catalog: Signal<Catalog | undefined> = signal();
export const schemas: Signal<Schemas | undefined> = signal();
export const catalogProblem: Signal<{ message: string; needsLogin: boolean } | undefined> =
  signal();

export const blocksById: ReadonlySignal<Map<string, Block>> = computed(
  () => new Map(catalog.value?.blocks.map((block) => [block.id, block])),
);

const readCatalog = changesOf<Catalog>("/live/catalog");
const readMeta = changesOf<{ schema: Schemas }>("/live/_meta");
const samples = new Map<string, Record<string, unknown>>();
let areSchemasStale = true;
let refreshing: Promise<void> = Promise.resolve();

/** Undefined until the schemas have come. Made-up products are only for what is never saved. */
export function sampleOf(key: string, hasProducts = false): Record<string, unknown> | undefined {
  if (!schemas.value) return undefined;
  const name = `${hasProducts} ${key}`;
  const origin = hasProducts ? location.origin : undefined;
  if (!samples.has(name)) samples.set(name, sampleProps(schemas.value, key, origin));
  return samples.get(name);
}

/** Refreshes run in turn, so that a slow answer cannot replace a newer one. */
export function refreshCatalog(): Promise<void> {
  refreshing = refreshing.then(refresh);
  return refreshing;
}

async function refresh(): Promise<void> {
  try {
    const changed = await readCatalog();
    if (changed) catalog.value = changed;
    areSchemasStale ||= changed !== undefined;
    client.retryNow();
    if (areSchemasStale && !(isCatchingUp.peek() && schemas.peek())) await refreshSchemas();
    catalogProblem.value = undefined;
  } catch (error) {
    catalogProblem.value = { message: messageOf(error), needsLogin: isRefusal(error, 401, 403) };
  }
}

async function refreshSchemas(): Promise<void> {
  try {
    const meta = await readMeta();
    if (meta) samples.clear();
    if (meta) schemas.value = meta.schema;
    areSchemasStale = false;
  } finally {
    // Without schemas, cards and the JSON editor still work.
    schemas.value ??= NO_SCHEMAS;
  }
}

export async function followCatalog(): Promise<never> {
  isCatchingUp.subscribe((isBusy) => {
    // A new socket may mean a new build, with other types.
    if (isBusy) areSchemasStale = true;
    else if (catalog.peek()) void refreshCatalog();
  });
  for (;;) {
    if (!document.hidden || !catalog.peek()) await refreshCatalog();
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}
