// Finds the modules that hook into Preact's `options` as they load, and so change how everything
// is drawn. deco loads a whole site before its first request. Our modules load when they are first
// used, so these have to come before any other, or a page would depend on the requests before it.

import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { simple } from "acorn-walk";
import { reachable } from "../reachable.ts";
import { CLIENT_NAV, type SiteModule, type Target } from "./module-graph.ts";
import { nameOf } from "./module-syntax.ts";
import { isPackageScript, parsePackageCode } from "./package-code.ts";
import { filesOfPackage } from "./package-files.ts";
import { PREACT_PACKAGES, preactName } from "./supplied.ts";

/** The parts of Preact that have hooks, besides those that the Worker always loads. */
const HOOKED_ENTRY = /^preact\/(compat|debug|devtools)(?=\/|$)/;

/** By a package's entry. An installed package never changes. */
const inPackages = new Map<string, Promise<Target[]>>();

/** In a fixed order. What only an `import()` in site code leads to is left out, as on deco. */
export async function findPreactHooks(roots: Target[]): Promise<Target[]> {
  const modulesOf = (targets: Target[]): SiteModule[] =>
    targets.flatMap((target) => (target.kind === "module" ? target.module : []));
  const loaded = reachable(modulesOf(roots), (module) => modulesOf(loadedWith(module)));
  const found = await Promise.all([...loaded].map(hooksOfModule));
  return [...new Map(found.flat().map((target) => [identityOf(target), target])).values()];
}

/** A manifest's imports are lazy only here. */
function loadedWith({ compiled, blocks = [], targets }: SiteModule): Target[] {
  const imports = [...(compiled?.statements ?? []), ...blocks];
  return imports.flatMap(({ specifier }) => targets.get(specifier) ?? []);
}

function identityOf(target: Target): unknown {
  if (target.kind === "module") return target.module;
  return target.kind === "supplied" ? target.name : target.path;
}

async function hooksOfModule(module: SiteModule): Promise<Target[]> {
  const imported = await Promise.all(
    loadedWith(module).map((target) => {
      if (target.kind === "supplied") return hookedEntry(target.name);
      return target.kind === "file" && target.npm
        ? hooksOfPackage(target.path, target.npm.dir)
        : [];
    }),
  );
  const own: Target[] = takesOptions(module) ? [{ kind: "module", module }] : [];
  return [...imported, module.targets.get(CLIENT_NAV) ?? [], own].flat();
}

function hookedEntry(name: string | undefined): Target[] {
  const [entry] = HOOKED_ENTRY.exec(name ?? "") ?? [];
  return entry ? [{ kind: "supplied", name: entry }] : [];
}

function takesOptions({ compiled, targets }: SiteModule): boolean {
  return (compiled?.statements ?? []).some(({ specifier, bindings }) => {
    const target = targets.get(specifier);
    if (target?.kind !== "supplied" || target.name !== "preact") return false;
    return bindings.some(
      ({ imported }) =>
        imported === "options" || (imported === "*" && namesOptions(compiled?.code)),
    );
  });
}

/** Whether code imports `options`, or reads a member of that name. */
function namesOptions(code = ""): boolean {
  const program = code.includes("options") && parsePackageCode(code);
  const names: string[] = [];
  if (!program) return false;
  simple(program, {
    ImportSpecifier: ({ imported }) => names.push(nameOf(imported)),
    MemberExpression: ({ property }) => names.push(nameOf(property)),
    ObjectPattern: ({ properties }) =>
      names.push(...properties.map((one) => (one.type === "Property" ? nameOf(one.key) : ""))),
  });
  return names.includes("options");
}

function hooksOfPackage(entry: string, dir: string): Promise<Target[]> {
  // A package that cannot be read fails its importers, when the Worker is built.
  const hooks = inPackages.get(entry) ?? scanPackage(entry, dir).catch(() => []);
  inPackages.set(entry, hooks);
  return hooks;
}

async function scanPackage(entry: string, dir: string): Promise<Target[]> {
  const manifest = JSON.parse(await readFile(join(dir, "package.json"), "utf8"));
  const needs = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
  if (!needs.some((name) => PREACT_PACKAGES.test(name))) return [];

  const hooks: Target[] = [];
  const files = await filesOfPackage(entry);
  for (const path of [...files.keys()].sort()) {
    const names = files.get(path)?.map(preactName) ?? [];
    hooks.push(...names.flatMap(hookedEntry));
    const usesPreact = names.includes("preact") && isPackageScript(path);
    if (usesPreact && namesOptions(await readFile(path, "utf8")))
      hooks.push({ kind: "file", path });
  }
  return hooks;
}
