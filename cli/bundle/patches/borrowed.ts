// Gives a patch, for each module that it does not hold, one that borrows the running bundle's.

import type { OnResolveResult, Plugin } from "esbuild";
import { LINKER } from "../../../worker/dev/contract.ts";
import { GRAPH_NAMESPACE, type LinkedGraph } from "../graph-plugin.ts";
import type { Target } from "../module-graph.ts";
import { idOf } from "./offer.ts";

/** The module itself, the part of it that waits, and the part that then has the exports. */
const NAMESPACES = ["borrowed", "loading", "loaded"] as const;

const quote = JSON.stringify;

export function borrowingPlugin({ modules }: LinkedGraph): Plugin {
  const borrowed = new Map<string, Target>();
  const targetAt = (path: string): Target => borrowed.get(path) as Target;
  return {
    name: "borrowing",
    setup(bundler): void {
      const [whole, loading, loaded] = NAMESPACES;
      bundler.onResolve({ filter: /^/, namespace: GRAPH_NAMESPACE }, ({ path, importer }) => {
        const target = modules.get(importer)?.module.targets.get(path);
        if (!target || target.kind === "missing" || modules.has(idOf(target))) return undefined;
        // Not the id itself, from whose ending esbuild would take the module's format.
        const name = `${idOf(target)}.borrowed`;
        borrowed.set(name, target);
        return { path: name, namespace: whole };
      });
      bundler.onResolve(
        { filter: /^/, namespace: whole },
        ({ path, importer }): OnResolveResult => ({ path: importer, namespace: path }),
      );
      bundler.onLoad({ filter: /^/, namespace: whole }, ({ path }) => ({
        contents: borrowingCode(targetAt(path)),
      }));
      bundler.onLoad({ filter: /^/, namespace: loading }, ({ path }) => ({
        contents: `await ${LINKER}.load(${quote(idOf(targetAt(path)))}); export {};`,
      }));
      bundler.onLoad({ filter: /^/, namespace: loaded }, ({ path }) => ({
        contents: `module.exports = ${LINKER}.loaded(${quote(idOf(targetAt(path)))});`,
      }));
    },
  };
}

/**
 * What cannot change is copied under its own name, so that the text of a function that uses it reads
 * as in the bundle. The rest is looked up at each use, as CommonJS is.
 */
function borrowingCode(target: Target): string {
  const id = idOf(target);
  const [, loading, loaded] = NAMESPACES;
  const compiled = target.kind === "module" ? target.module.compiled : undefined;
  const constants = compiled?.constants ?? new Map<string, string>();
  const exportedAs = new Map([...constants].map(([exported, local]) => [local, exported]));
  const hasOtherDefault = !constants.has("default") && (compiled?.exports.has("default") ?? true);
  return [
    `import "${loading}"; export * from "${loaded}";`,
    hasOtherDefault ? `export { default } from "${loaded}";` : "",
    ...[...exportedAs].map(
      ([local, name]) => `const ${local} = ${LINKER}.loaded(${quote(id)})[${quote(name)}];`,
    ),
    ...[...constants].map(([exported, local]) => `export { ${local} as ${quote(exported)} };`),
  ].join("\n");
}
