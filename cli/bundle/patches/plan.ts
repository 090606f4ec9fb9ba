// Which modules a patch has to hold.

import { reachable } from "../../reachable.ts";
import type { SiteModule } from "../module-graph.ts";
import type { SiteGraph } from "../site-entry.ts";
import { idOf, isOwn, namesTaken, type Offer } from "./offer.ts";

/**
 * Those that differ from the bundle's, and all that import them, since an `import` statement is
 * bound when it is bundled. Undefined if only a new bundle will do.
 */
export function planPatch(base: SiteGraph, offer: Offer, now: SiteGraph): SiteModule[] | undefined {
  const bundled = byUrl(base);
  const importers = staticImporters(now);
  const changed = now.modules.filter((module) => !isSame(module, bundled.get(module.origin.url)));
  const patched = reachable(changed, (module) => importers.get(module) ?? []);

  const canReplace = (module: SiteModule): boolean =>
    module !== now.entry && (isOwn(module) || !bundled.has(module.origin.url));
  const hasItsImports = (module: SiteModule): boolean =>
    [...module.targets].every(([specifier, target]) => {
      if (target.kind === "missing") return true;
      if (target.kind === "module" && patched.has(target.module)) return true;
      const offered = offer.get(idOf(target));
      if (!offered?.names) return offered !== undefined;
      return namesTaken(module, specifier)?.every((name) => offered.names?.has(name)) ?? false;
    });
  const modules = now.modules.filter((module) => patched.has(module));
  return modules.every((module) => canReplace(module) && hasItsImports(module))
    ? modules
    : undefined;
}

export function byUrl({ modules }: SiteGraph): Map<string, SiteModule> {
  return new Map(modules.map((module) => [module.origin.url, module]));
}

export function isSame(now: SiteModule, then: SiteModule | undefined): boolean {
  if (!then) return false;
  if (!now.compiled || !then.compiled)
    return !now.compiled === !then.compiled && now.failure === then.failure;
  if (now.compiled.code !== then.compiled.code || now.compiled.map !== then.compiled.map) {
    return false;
  }
  return [...now.targets].every(([specifier, target]) => {
    const earlier = then.targets.get(specifier);
    return earlier !== undefined && idOf(earlier) === idOf(target);
  });
}

function staticImporters({ modules }: SiteGraph): Map<SiteModule, SiteModule[]> {
  const importers = new Map<SiteModule, SiteModule[]>(modules.map((module) => [module, []]));
  for (const module of modules) {
    for (const { specifier } of module.compiled?.statements ?? []) {
      const target = module.targets.get(specifier);
      if (target?.kind === "module") importers.get(target.module)?.push(module);
    }
  }
  return importers;
}
