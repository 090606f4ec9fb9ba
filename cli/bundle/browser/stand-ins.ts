// Sites import the same modules of ours in both places. A few of their parts are swapped.

import { basename, dirname, join } from "node:path";
import type { OnResolveResult, Plugin } from "esbuild";
import { packageRoot } from "../../paths.ts";
import { throwing } from "../graph-plugin.ts";

function workerPath(file: string): string {
  return join(packageRoot, "worker", file);
}

export function standInPath(file: string): string {
  return workerPath(`browser/stand-ins/${file}`);
}

const STAND_INS = new Map([
  [workerPath("bridge/head.ts"), standInPath("head.ts")],
  [workerPath("site/fresh/runtime.ts"), standInPath("fresh-runtime.ts")],
]);

export const standInPlugin: Plugin = {
  name: "stand-ins",
  setup(bundler): void {
    bundler.onLoad({ filter: /\.ts$/, namespace: "file" }, ({ path }) => {
      const standIn = STAND_INS.get(path);
      if (!standIn) return undefined;
      return { contents: `export * from "./${basename(standIn)}";`, resolveDir: dirname(standIn) };
    });
  },
};

export function platformModule(name: string): OnResolveResult {
  return throwing(`browsers do not have ${name}`);
}

export function ownPlatformModule(name: string): OnResolveResult {
  return name === "node:async_hooks"
    ? { path: standInPath("async-hooks.ts") }
    : platformModule(name);
}
