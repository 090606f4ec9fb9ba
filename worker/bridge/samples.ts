// The operation `Sample`. The generator and the schema are loaded by the first preview that needs them.

import site from "vitrine:site";
import type { Step } from "../samples/destination.ts";
import type { ResultSamples } from "../samples/results.ts";
import { isPlain } from "./encode.ts";
import type { Env } from "./env.ts";
import { nativeId } from "./natives.ts";
import { openAsset } from "./platform.ts";
import type { Scope } from "./scope.ts";

const OUTLINE_DEPTH = 4;
const OUTLINE_ITEMS = 4;

/** Schemas are megabytes, so the collector may take them back between previews. */
let kept: WeakRef<ResultSamples> | undefined;
let loading: Promise<ResultSamples> | undefined;

export async function sample(
  scope: Scope,
  key: string,
  exportName: "default" | "loader",
  props: unknown,
  chain?: Step[],
  previewed?: string,
): Promise<unknown> {
  const visit = { url: scope.url, device: scope.device };
  const call = { key, props: outline(props), visit };
  const samples = kept?.deref() ?? (await loadOnce(scope));
  if (exportName === "default") return samples.ofLoader({ ...call, chain, previewed });
  return { ...(props as object | undefined), ...samples.ofSection(call) };
}

function loadOnce(scope: Scope): Promise<ResultSamples> {
  loading ??= scope.outliving(
    load(scope.engine.env).finally(() => {
      loading = undefined;
    }),
  );
  return loading;
}

async function load(env: Env): Promise<ResultSamples> {
  const { ResultSamples } = await import("../samples/results.ts");
  const samples = new ResultSamples(await (await openAsset(env, site.build.schema)).json());
  kept = new WeakRef(samples);
  return samples;
}

/** The top of a value, as plain data. Sections, secrets, functions and failures are never read. */
function outline(value: unknown, depth = 0): unknown {
  if (value === null || !["object", "function"].includes(typeof value)) return value;
  if (nativeId(value)) return {};
  const isTooDeep = depth >= OUTLINE_DEPTH;
  if (Array.isArray(value)) {
    return value.slice(0, isTooDeep ? 0 : OUTLINE_ITEMS).map((item) => outline(item, depth + 1));
  }
  if (isTooDeep || !isPlain(value as object)) return {};
  const members = Object.entries(value as object);
  return Object.fromEntries(members.map(([name, member]) => [name, outline(member, depth + 1)]));
}
