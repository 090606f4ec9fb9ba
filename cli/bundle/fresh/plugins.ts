// What a Fresh plugin brings, as far as its source shows.

import { simple } from "acorn-walk";
import { reachable } from "../../reachable.ts";
import { parseModule } from "../compile.ts";
import { fieldsOf } from "../manifest.ts";
import type { ModuleGraph, SiteModule } from "../module-graph.ts";
import { constantOf, nameOf } from "../module-syntax.ts";
import type { Plugin } from "./config.ts";

const SERVED = ["routes", "middlewares"];
const HOOKS = ["render", "renderAsync", "entrypoints", "buildStart", "buildEnd", "configResolved"];

export interface Brought {
  /** It has routes or middleware, so the Worker has to load it. */
  isServed: boolean;
  hasMiddleware: boolean;
  /** Each island, as the module that names it does. */
  islands: { importer: SiteModule; specifier: string }[];
  /** Says what of it has no effect. */
  notice?: string;
}

/** The graph's files must have settled. */
export function broughtBy({ name, file, module }: Plugin): Brought {
  const [members, islands]: [Set<string>, Brought["islands"]] = [new Set(), []];
  for (const importer of reachable([module], importsOf)) {
    const code = importer.compiled?.code ?? "";
    if (!/\b(name|baseLocation|routes|middlewares)\b/.test(code)) continue;
    simple(parseModule(code), {
      AssignmentExpression({ left }) {
        if (left.type === "MemberExpression") members.add(nameOf(left.property));
      },
      ObjectExpression(object) {
        const fields = fieldsOf(object);
        const isExtended = object.properties.some(({ type }) => type === "SpreadElement");
        if (fields.has("name") || isExtended) for (const key of fields.keys()) members.add(key);
        const paths = fields.has("baseLocation") ? fields.get("paths") : undefined;
        for (const path of paths?.type === "ArrayExpression" ? paths.elements : []) {
          const specifier = path && constantOf(path)?.replace(/^(?!\.{0,2}\/)/, "./");
          if (specifier) islands.push({ importer, specifier });
        }
      },
    });
  }
  const isServed = SERVED.some((member) => members.has(member));
  const hasMiddleware = members.has("middlewares");
  const hooks = HOOKS.filter((hook) => members.has(hook));
  const subject = `${file}: the plugin ${name}`;
  if (!isServed && islands.length === 0) {
    const notice = `${subject} has no effect: no routes, middleware or islands were found in it`;
    return { isServed, hasMiddleware, islands, notice };
  }
  const notice = hooks.length > 0 ? `${subject} runs without its ${hooks.join(", ")}` : undefined;
  return { isServed, hasMiddleware, islands, notice };
}

function importsOf({ targets, blocks }: SiteModule): SiteModule[] {
  // A plugin that is handed the manifest does not bring the site's blocks.
  if (blocks) return [];
  return [...targets.values()].flatMap((target) => (target.kind === "module" ? target.module : []));
}

export async function addIslands(
  graph: ModuleGraph,
  wanted: Brought["islands"],
): Promise<SiteModule[]> {
  for (const { importer, specifier } of wanted) graph.require(importer, specifier);
  await graph.settleFiles();
  return wanted.flatMap(({ importer, specifier }) => {
    const target = importer.targets.get(specifier);
    return target?.kind === "module" ? target.module : [];
  });
}
