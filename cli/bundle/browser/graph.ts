// The part of a site's graph that its islands reach, as browsers get it. It is a copy, so that
// what fails here costs the server nothing.

import { SERVER_EXPORTS } from "../../../worker/bundled-site.ts";
import { generated } from "../compile.ts";
import { DENO } from "../link.ts";
import { MODULE_RUNTIME } from "../manifest.ts";
import { ourModule, type SiteModule, type Target } from "../module-graph.ts";
import type { SiteGraph } from "../site-entry.ts";
import { standInPath } from "./stand-ins.ts";

/** Either has `signal`. Only the first also makes components follow one. */
const SIGNAL_PACKAGES = ["@preact/signals", "@preact/signals-core"];

export interface BrowserGraph {
  modules: SiteModule[];
  /** The entry of each island, by its file. */
  islands: Map<string, SiteModule>;
  signals: SiteModule | undefined;
}

export function browserGraph(site: SiteGraph): BrowserGraph {
  const copies = new Map<SiteModule, SiteModule>();
  const entries = new Map<SiteModule, SiteModule>();

  const entryOf = (island: SiteModule): SiteModule => {
    // Copying may come back here, through a cycle of imports.
    const copy = copyOf(island);
    const made = entries.get(island) ?? islandEntry(copy);
    entries.set(island, made);
    return made;
  };

  const copyOf = (module: SiteModule): SiteModule => {
    const known = copies.get(module);
    if (known) return known;
    const copy: SiteModule = { ...module, targets: new Map() };
    copies.set(module, copy);
    // A manifest leads to every loader and action.
    if (module.blocks) return Object.assign(copy, { compiled: emptyManifest(module) });
    for (const [specifier, target] of module.targets) {
      // `import()` and `import *` would keep an island's loader, which its entry hides.
      const isHiding =
        target.kind === "module" &&
        site.islands.includes(target.module) &&
        SERVER_EXPORTS.some((name) => target.module.compiled?.exports.has(name)) &&
        !namesServerExport(module, specifier);
      copy.targets.set(specifier, forBrowsers(specifier, target, isHiding ? entryOf : copyOf));
    }
    if (/\bDeno\b/.test(module.compiled?.code ?? "")) {
      copy.targets.set(DENO, { kind: "supplied", name: "Deno", path: standInPath("deno.ts") });
    }
    return copy;
  };

  const islands = new Map(site.islands.map((module) => [module.origin.name, entryOf(module)]));
  const library = islands.size > 0 ? signalLibrary(site) : undefined;
  const signals =
    library &&
    entry("signals", `export { signal } from "source";`, forBrowsers("source", library, copyOf));
  return {
    modules: [...copies.values(), ...islands.values(), signals ?? []].flat(),
    islands,
    signals,
  };
}

function forBrowsers(
  specifier: string,
  target: Target,
  copyOf: (module: SiteModule) => SiteModule,
): Target {
  if (specifier === MODULE_RUNTIME) return ourModule("unbound.ts");
  if (target.kind === "module") return { kind: "module", module: copyOf(target.module) };
  if (target.kind === "file" && target.npm) {
    const path = target.npm.browserPath;
    return path ? { ...target, path } : { kind: "missing", cause: "it has no module for browsers" };
  }
  const isPlatform = target.kind === "supplied" && /^(node|cloudflare):/.test(target.name);
  return isPlatform ? { kind: "missing", cause: "browsers do not have it" } : target;
}

function namesServerExport({ compiled }: SiteModule, specifier: string): boolean {
  return (compiled?.statements ?? [])
    .flatMap((statement) => (statement.specifier === specifier ? statement.bindings : []))
    .some(({ imported }) => SERVER_EXPORTS.includes(imported));
}

function emptyManifest({ origin }: SiteModule): SiteModule["compiled"] {
  return generated(origin.name, `export default { baseUrl: ${JSON.stringify(origin.url)} };`);
}

/** Its own declarations hide the island's exports for the server, whose code is then left out. */
function islandEntry(island: SiteModule): SiteModule {
  const code = [
    `export * from "source";`,
    island.compiled?.exports.has("default") ? `export { default } from "source";` : "",
    `export let ${SERVER_EXPORTS.join(", ")};`,
  ];
  return entry(island.origin.name, code.join("\n"), { kind: "module", module: island });
}

function entry(name: string, code: string, source: Target): SiteModule {
  return {
    path: name,
    origin: { kind: "site", name, url: `entry:${name}` },
    compiled: generated(name, code),
    targets: new Map([["source", source]]),
  };
}

/** The copy that the site's own code imports, or else an app. */
function signalLibrary({ modules }: SiteGraph): Target | undefined {
  const own = modules.filter(({ origin }) => origin.kind === "site");
  const imports = [...own, ...modules].flatMap(({ targets }) => [...targets]);
  const isOf = (name: string, [specifier, target]: [string, Target]): boolean =>
    target.kind === "file"
      ? target.npm?.name === name
      : target.kind === "module" && specifier === name;
  return SIGNAL_PACKAGES.flatMap((name) => imports.filter((one) => isOf(name, one)))[0]?.[1];
}
