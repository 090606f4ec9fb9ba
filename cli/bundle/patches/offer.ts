// The entry of a bundle that can be patched. It offers the modules that a patch may import.

import { join } from "node:path";
import { LINKER } from "../../../worker/dev/contract.ts";
import { packageRoot } from "../../paths.ts";
import { generated } from "../compile.ts";
import type { SiteModule, Target } from "../module-graph.ts";
import type { Binding } from "../module-syntax.ts";
import type { SiteGraph } from "../site-entry.ts";

/** By id, with the only names that can be imported from it, if that is not all. */
export type Offer = Map<string, { target: Target; names?: Set<string> }>;

const quote = JSON.stringify;

export function idOf(target: Target): string {
  if (target.kind === "module") return target.module.origin.url;
  if (target.kind === "missing") return `missing:${target.cause}`;
  return target.kind === "file" ? target.path : `supplied:${target.path ?? target.name}`;
}

export function isOwn({ origin }: SiteModule): boolean {
  return origin.kind === "site";
}

/** Our own modules, the site's, and what those import. Each one more makes the bundle larger. */
export function offerOf({ entry, modules }: SiteGraph, refused = new Set<Binding>()): Offer {
  const offer: Offer = new Map();
  for (const module of modules) {
    if (isOwn(module) && module !== entry) {
      offer.set(module.origin.url, { target: { kind: "module", module } });
    }
    for (const [specifier, target] of module.targets) {
      if (target.kind === "missing" || !(isOwn(module) || target.kind === "supplied")) continue;
      const id = idOf(target);
      // Of a package only what is used, since a build leaves out the rest, which may not load.
      const names = target.kind === "file" ? namesTaken(module, specifier, refused) : undefined;
      const earlier = offer.has(id) ? offer.get(id)?.names : [];
      offer.set(id, { target, names: names && earlier && new Set([...earlier, ...names]) });
    }
  }
  return offer;
}

/** Undefined if it takes the whole module. `refused` are the names that turned out not to exist. */
export function namesTaken(
  { compiled }: SiteModule,
  specifier: string,
  refused?: Set<Binding>,
): string[] | undefined {
  if (compiled?.dynamicImports.some((one) => one.specifier === specifier)) return undefined;
  const names = (compiled?.statements ?? [])
    .filter((statement) => statement.specifier === specifier)
    .flatMap(({ form, bindings }) =>
      form === "export-all"
        ? "*"
        : bindings.flatMap((one) => (refused?.has(one) ? [] : one.imported)),
    );
  return names.includes("*") ? undefined : names;
}

/** The entry comes first. `workerEntry` is the path of the Worker's own. */
export function offeringModules(offer: Offer, workerEntry: string): [SiteModule, ...SiteModule[]] {
  const parts: SiteModule[] = [];
  const targets: Record<string, Target> = {
    worker: { kind: "file", path: workerEntry },
    api: { kind: "file", path: join(packageRoot, "worker", "bridge", "site-api.ts") },
  };
  const importers = [...offer].map(([id, { target, names }], index) => {
    const part = names && partOf(target, names, index);
    if (part) parts.push(part);
    targets[index] = part ? { kind: "module", module: part } : target;
    return `${quote(id)}: () => import("${index}")${part ? ".then((part) => part.default)" : ""}`;
  });
  const code = `import * as worker from "worker"; import { runtime } from "api";
    ${LINKER}.start(worker, runtime, {${importers.join(",\n")}});`;
  return [ourOwn("offer", code, targets), ...parts];
}

function partOf(target: Target, names: Set<string>, index: number): SiteModule {
  const getters = [...names].map((name) => `get ${quote(name)}() { return all[${quote(name)}]; }`);
  const code = `import * as all from "package"; export default {${getters.join(",")}};`;
  return ourOwn(`offer/${index}`, code, { package: target });
}

export function ourOwn(name: string, code: string, targets: Record<string, Target>): SiteModule {
  const url = `vitrine:${name}`;
  return {
    path: url,
    origin: { kind: "mapped", name: url, url },
    compiled: generated(url, code),
    targets: new Map(Object.entries(targets)),
  };
}
