import { BUILT_IN_BLOCKS } from "./built-ins.ts";
import type { Evaluator } from "./evaluate.ts";
import type { Found, ModuleGraph } from "./module-graph.ts";
import { alternativesOf, type FunctionShape, open, type Shape } from "./shape.ts";
import type { Doc, Json } from "./syntax.ts";

export interface BlockModule {
  key: string;
  /** The plural name of its folder, such as `sections`. */
  kind: string;
  /** Absent for a block that the engine implements. */
  file?: string;
}

/** What a block takes and gives. */
export interface Signature extends BlockModule {
  doc: Doc;
  props?: Shape;
  /** The literal defaults in the function's parameter, if the props type is the module's own. */
  defaults?: Record<string, Json>;
  result?: Shape;
}

interface Export {
  found: Found;
  shape: FunctionShape;
}

export const RENDERED_KINDS = new Set(["sections", "pages"]);
const RESULT_KINDS = new Set(["loaders", "functions", "flags", "actions"]);

export async function readSignature(
  block: BlockModule,
  graph: ModuleGraph,
  evaluator: Evaluator,
): Promise<Signature> {
  const functions: Export[] = [];
  for (const found of await findExports(block, graph)) {
    const shape = await open(await evaluator.typeOfValue(found));
    if (shape.kind === "function") functions.push({ found, shape });
  }
  const doc: Doc = Object.assign({}, ...functions.map(({ found }) => found.declaration.doc));
  if (doc.ignore_gen === "true") return { ...block, doc };

  // A loader's props are the ones that are saved. If it does not say what they are, look further.
  const entry = functions.find(({ shape }) => shape.props !== null);
  const props = await entry?.shape.props?.();
  const hasProps = props && (await alternativesOf(props)).some(({ kind }) => kind === "object");
  const isOwn = props?.kind !== "named" || props.id.startsWith(`${entry?.found.module.id}@`);
  const main = RESULT_KINDS.has(block.kind) ? functions[0] : undefined;
  return {
    ...block,
    doc,
    props: hasProps ? props : undefined,
    defaults: isOwn ? entry?.shape.defaults : undefined,
    result: main && unwrapResult(block.kind, await main.shape.returns()),
  };
}

async function findExports({ key, kind, file }: BlockModule, graph: ModuleGraph): Promise<Found[]> {
  const found: (Found | undefined)[] = [];
  const module = file === undefined ? undefined : await graph.load(file);
  const builtIn = BUILT_IN_BLOCKS[key];
  if (module) {
    for (const name of RENDERED_KINDS.has(kind) ? ["loader", "action", "default"] : ["default"]) {
      found.push(await graph.findExport(module, [name], "values"));
    }
  } else if (builtIn) {
    found.push(await graph.findBuiltIn(builtIn, "values"));
  }
  return found.filter((each) => each !== undefined);
}

/** A flag returns `MultivariateFlag<T>` or `FlagObj<T>`, and resolves to a `T`. */
function unwrapResult(kind: string, result: Shape): Shape | undefined {
  const value = kind !== "flags" ? result : result.kind === "named" ? result.args[0] : undefined;
  return value?.kind === "unknown" ? undefined : value;
}
