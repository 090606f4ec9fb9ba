// The schemas of a site's blocks, from its TypeScript types. See docs/schemas.md.
//
// parse/ reduces each file to its declarations, module-graph follows names between files,
// evaluate turns declarations into shapes, and emit writes shapes as JSON Schema.

import { setImmediate } from "node:timers/promises";
import type { Results } from "../../worker/samples/schema.ts";
import type { SiteSource } from "../bundle/site-source.ts";
import { BUILT_IN_BLOCKS } from "./built-ins.ts";
import { Emitter } from "./emit.ts";
import { Evaluator } from "./evaluate.ts";
import { Fillers } from "./fillers.ts";
import { keywordsOf, type Schema } from "./keywords.ts";
import { ModuleGraph } from "./module-graph.ts";
import { blockId, RESOLVABLE, refTo } from "./pointers.ts";
import { describeResults } from "./results.ts";
import { inOrder } from "./shape.ts";
import { type BlockModule, readSignature, type Signature } from "./signature.ts";

export interface SiteSchema {
  manifest: { blocks: Record<string, Record<string, { $ref: string; namespace: string }>> };
  schema: {
    definitions: Record<string, Schema>;
    root: Record<string, { title: string; anyOf: Schema[] }>;
  };
  /** For each module, JSON pointers to the `anyOf` lists that its saved blocks join. */
  slots: Record<string, string[]>;
  /** For each module that has props, the id of their definition. */
  props: Record<string, string>;
  /** What samples are made from. */
  results?: Results;
}

const KINDS = [
  ...["functions", "accounts", "loaders", "handlers", "pages", "sections", "matchers", "flags"],
  ...["actions", "workflows", "apps"],
];

/** Blocks of these kinds are offered by the type that they give; the others by their kind. */
const FILLING_KINDS = new Set(["loaders", "functions", "flags"]);

export async function buildSchema(
  source: SiteSource,
  modules: readonly BlockModule[],
  signal?: AbortSignal,
): Promise<SiteSchema> {
  // Nothing below waits for I/O, so this is what lets `dev` see the next save meanwhile.
  const giveWay = (): Promise<void> | undefined => signal && setImmediate(undefined, { signal });
  const graph = new ModuleGraph(source);
  const evaluator = new Evaluator(graph);
  const signatures = await inOrder(withBuiltIns(modules), async (block) => {
    await giveWay();
    return readSignature(block, graph, evaluator);
  });

  const fillers = new Fillers();
  for (const { key, kind, doc, result } of signatures) {
    if (result && FILLING_KINDS.has(kind) && doc.ignore === undefined) {
      await giveWay();
      await fillers.add(key, result);
    }
  }

  const emitter = new Emitter(fillers);
  emitter.definitions[RESOLVABLE] = savedBlockSchema(signatures.map(({ key }) => key));
  const site: SiteSchema = {
    manifest: { blocks: {} },
    schema: { definitions: emitter.definitions, root: {} },
    slots: {},
    props: {},
  };
  for (const kind of new Set([...KINDS, ...signatures.map(({ kind }) => kind)])) {
    site.schema.root[kind] = { title: kind, anyOf: [refTo(RESOLVABLE)] };
  }
  for (const signature of signatures) {
    await giveWay();
    await addBlock(site, signature, emitter);
  }
  for (const { key, kind } of signatures) {
    site.slots[key] = FILLING_KINDS.has(kind)
      ? (emitter.slots.get(key) ?? [])
      : [`/root/${kind}/anyOf`];
  }
  // Last, so that the types that only samples need leave no trace in what editors are served.
  await giveWay();
  site.results = await describeResults(signatures, emitter.definitions, graph, evaluator);
  return site;
}

function withBuiltIns(modules: readonly BlockModule[]): BlockModule[] {
  const blocks = new Map(modules.map(({ key, kind, file }) => [key, { key, kind, file }]));
  for (const key of Object.keys(BUILT_IN_BLOCKS)) {
    if (!blocks.has(key)) blocks.set(key, { key, kind: key.split("/")[1] ?? "", file: undefined });
  }
  return [...blocks.values()].sort((a, b) => (a.key < b.key ? -1 : 1));
}

async function addBlock(site: SiteSchema, signature: Signature, emitter: Emitter): Promise<void> {
  const { key, kind, doc, props, defaults, result } = signature;
  const id = blockId(key);
  const ownId = id.replaceAll("/", "-");
  const propsId = props && (await emitter.define(props, `${ownId}@$props`));
  const resultId = result && (await emitter.define(result, `${ownId}@$result`));
  if (propsId) {
    site.props[key] = propsId;
    if (defaults) Object.assign(emitter.definitions[propsId] ?? {}, { default: defaults });
  }

  emitter.definitions[id] = {
    title: key,
    ...keywordsOf(doc),
    type: "object",
    ...(propsId && { allOf: [refTo(propsId)] }),
    required: ["__resolveType"],
    properties: { __resolveType: { type: "string", enum: [key], default: key } },
  };
  const namespace = key.slice(0, Math.max(0, key.indexOf(`/${kind}/`))) || key.split("/")[0] || "";
  site.manifest.blocks[kind] ??= {};
  site.manifest.blocks[kind][key] = { ...refTo(id), namespace };
  if (doc.ignore !== undefined) return;
  site.schema.root[kind]?.anyOf.push({
    ...refTo(id),
    ...(propsId && { inputSchema: refTo(propsId).$ref }),
    ...(resultId && { outputSchema: refTo(resultId).$ref }),
  });
}

function savedBlockSchema(moduleKeys: string[]): Schema {
  return {
    title: "Select from saved",
    type: "object",
    required: ["__resolveType"],
    properties: { __resolveType: { type: "string", not: { enum: moduleKeys } } },
  };
}
