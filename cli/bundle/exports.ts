// Whether a module exports a name, as far as that is known before esbuild links the bundle.

import { build } from "esbuild";
import type { SiteModule, Target } from "./module-graph.ts";

/** The exports of our own modules, by path. */
export type SuppliedExports = Map<string, Set<string>>;

const known: SuppliedExports = new Map();

export async function readSuppliedExports(modules: SiteModule[]): Promise<SuppliedExports> {
  const paths = modules
    .flatMap(({ targets }) => [...targets.values()])
    .flatMap((target) => (target.kind === "supplied" && target.path) || []);
  const unread = [...new Set(paths)].filter((path) => !known.has(path));
  await Promise.all(unread.map(async (path) => known.set(path, await exportsOfFile(path))));
  return known;
}

async function exportsOfFile(path: string): Promise<Set<string>> {
  const { metafile } = await build({
    entryPoints: [path],
    bundle: true,
    format: "esm",
    packages: "external",
    metafile: true,
    write: false,
    logLevel: "silent",
  });
  return new Set(Object.values(metafile.outputs)[0]?.exports);
}

export interface Absence {
  /** Why an `export *` that might have given the name gave nothing. */
  cause?: string;
  /** The name was looked for in one of our modules. */
  supplied?: boolean;
}

/** Undefined if the export exists, or may. */
export function findAbsence(
  target: Target | undefined,
  name: string,
  supplied: SuppliedExports,
  seen: Set<SiteModule> = new Set(),
): Absence | undefined {
  if (target?.kind === "missing") return { cause: target.cause };
  if (target?.kind === "supplied" && target.path) {
    return supplied.get(target.path)?.has(name) ? undefined : { supplied: true };
  }
  if (target?.kind !== "module") return undefined;

  const { module } = target;
  if (!module.compiled || module.failure || module.compiled.exports.has(name)) return undefined;
  if (name === "default" || seen.has(module)) return {};
  seen.add(module);
  const absence: Absence = {};
  for (const { form, specifier } of module.compiled.statements) {
    if (form !== "export-all") continue;
    const further = findAbsence(module.targets.get(specifier), name, supplied, seen);
    if (!further) return undefined;
    Object.assign(absence, further);
  }
  return absence;
}
