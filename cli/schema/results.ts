// The types that samples stand in for: what a loader gives, and what a section's component takes.

import type { Results } from "../../worker/samples/schema.ts";
import { Emitter } from "./emit.ts";
import type { Evaluator } from "./evaluate.ts";
import { Fillers } from "./fillers.ts";
import type { Schema } from "./keywords.ts";
import type { ModuleGraph } from "./module-graph.ts";
import { refTo } from "./pointers.ts";
import {
  alternativesOf,
  digest,
  type FunctionShape,
  isNullish,
  keyOf,
  open,
  type Shape,
  unionOf,
} from "./shape.ts";
import { RENDERED_KINDS, type Signature } from "./signature.ts";

type Describe = (shape: Shape) => Promise<Schema>;

/** `served` has the definitions that exist already. They are shared, unless they leave something out. */
export async function describeResults(
  signatures: Signature[],
  served: Record<string, Schema>,
  graph: ModuleGraph,
  evaluator: Evaluator,
): Promise<Results> {
  const emitter = new Emitter(new Fillers(), true);
  const modules: Record<string, Schema> = {};
  for (const { key, kind, file, result } of signatures) {
    const describe: Describe = async (shape) =>
      refTo(await emitter.define(shape, `Result@${digest(key)}`));
    if (kind === "loaders" || kind === "functions") {
      const value = result && kind === "functions" ? await dataOf(result) : result;
      modules[key] = value ? await describeValue(value, describe) : {};
    } else if (RENDERED_KINDS.has(kind) && file !== undefined) {
      const props = await describeLoadedProps(file, graph, evaluator, describe);
      if (props) modules[key] = props;
    }
  }
  const added = Object.entries(emitter.definitions).filter(
    ([id, schema]) =>
      !Object.hasOwn(served, id) || /"(unsaved|instanceOf)":/.test(JSON.stringify(schema)),
  );
  return { modules, definitions: Object.fromEntries(added) };
}

/** A legacy function returns `{ data }`, which the annotation `LoaderFunction` has taken off. */
async function dataOf(result: Shape): Promise<Shape> {
  const envelope = await open(result);
  if (envelope.kind !== "object") return result;
  const names = [...envelope.properties.keys()];
  const isEnvelope = names.every((name) => ["data", "status", "headers"].includes(name));
  return (isEnvelope && envelope.properties.get("data")?.shape) || result;
}

async function describeValue(shape: Shape, describe: Describe): Promise<Schema> {
  const called = await functionIn(shape);
  if (!called) return describe(shape);
  const [argument, result] = [await called.props?.(), await called.returns()];
  const givesItBack = argument && keyOf(argument) === keyOf(result);
  return { returns: givesItBack ? "argument" : await describe(result) };
}

/** Nothing for a section that has no loader. */
async function describeLoadedProps(
  file: string,
  graph: ModuleGraph,
  evaluator: Evaluator,
  describe: Describe,
): Promise<Schema | undefined> {
  const module = await graph.load(file);
  const loader = module && (await graph.findExport(module, ["loader"], "values"));
  if (!module || !loader) return undefined;
  const exported = await graph.findExport(module, ["default"], "values");
  const component = exported && (await functionIn(await evaluator.typeOfValue(exported)));
  const candidates = [
    component?.props,
    (await functionIn(await evaluator.typeOfValue(loader)))?.returns,
  ];
  for (const read of candidates) {
    const props = await read?.();
    const options = props ? await alternativesOf(props) : [];
    const objects = options.filter(({ kind }) => kind === "object");
    if (objects.length === 0) continue;
    const defaulted = Object.keys(component?.defaults ?? {});
    return { ...(await describe(unionOf(objects))), defaulted };
  }
  return {};
}

/** The function that a type is, ignoring `null`. */
async function functionIn(shape: Shape): Promise<FunctionShape | undefined> {
  const [only, ...others] = (await alternativesOf(shape)).filter((each) => !isNullish(each));
  return only?.kind === "function" && others.length === 0 ? only : undefined;
}
