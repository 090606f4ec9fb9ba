// Whether a site's JSX may be compiled to templates at all.

import type { SiteModule, Target } from "../module-graph.ts";
import { findPreactHooks } from "../preact-hooks.ts";

/** worker/site/templates does what these hooks do to an element, or leaves the element to them. */
const KNOWN_MODULES = new Set(["preact/compat", "vitrine/fresh/client-nav.ts"]);
const SIGNALS = /[\\/]node_modules[\\/]@preact[\\/]signals[\\/]dist[\\/]/;

/** Only the plain, synchronous renderer draws a template as it draws elements. */
const OTHER_RENDERER = /^preact-render-to-string\/|^preact\/compat\/server/;

export async function allowsTemplates(modules: SiteModule[]): Promise<boolean> {
  if (process.env.VITRINE_TEMPLATES === "off" || modules.some(hidesItsUse)) return false;
  // From every module, since one that only an `import()` leads to can have a hook too.
  const hooks = await findPreactHooks(modules.map((module) => ({ kind: "module", module })));
  return hooks.every(isKnownHook);
}

function isKnownHook(hook: Target): boolean {
  if (hook.kind === "supplied") return KNOWN_MODULES.has(hook.name);
  return SIGNALS.test((hook.kind === "module" ? hook.module.path : hook.path) ?? "");
}

/** Whether it may draw in another way, or reach `options` where the search for hooks cannot see. */
function hidesItsUse({ compiled, targets }: SiteModule): boolean {
  if (!compiled) return false;
  const suppliedName = (specifier = ""): string => {
    const target = targets.get(specifier);
    return target?.kind === "supplied" ? target.name : "";
  };
  const opaque = [
    ...compiled.statements.filter(({ form }) => form === "export-all"),
    ...compiled.dynamicImports,
  ];
  return (
    opaque.some(({ specifier }) => /^preact$|^preact\/de/.test(suppliedName(specifier))) ||
    [...targets.keys()].some((specifier) => OTHER_RENDERER.test(suppliedName(specifier))) ||
    compiled.code.includes("renderToStringAsync")
  );
}
