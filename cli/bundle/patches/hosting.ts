// Turns a bundle into the body of a function, and makes worker/dev/host.ts the Worker.

import { join } from "node:path";
import { build, type OnResolveResult, type Plugin } from "esbuild";
import { LINKER } from "../../../worker/dev/contract.ts";
import { packageRoot } from "../../paths.ts";

const NAMESPACE = "hosted";
const BUNDLE = "$$bundle";
const HOST = "$$host";

/** A function can have no `import`, so the host imports what the bundle needs from outside. */
export class Hosting {
  readonly banner = `function ${BUNDLE}(${LINKER}) {`;
  readonly footer = "}";
  private readonly imported = new Set<string>();

  readonly external = (path: string): OnResolveResult => {
    // The host asks Node for those.
    if (!path.startsWith("node:")) this.imported.add(path);
    return { path, namespace: NAMESPACE };
  };

  readonly plugin: Plugin = {
    name: NAMESPACE,
    setup(bundler): void {
      bundler.onLoad({ filter: /^/, namespace: NAMESPACE }, ({ path }) => ({
        contents: `module.exports = ${LINKER}.external(${JSON.stringify(path)});`,
      }));
    },
  };

  /** What follows the bundle. */
  async hostCode(): Promise<string> {
    const { outputFiles } = await build({
      stdin: {
        contents: 'export { host } from "./host.ts"; export { servingSaves } from "./saves.ts";',
        resolveDir: join(packageRoot, "worker", "dev"),
      },
      absWorkingDir: packageRoot,
      bundle: true,
      write: false,
      format: "iife",
      globalName: HOST,
      tsconfigRaw: {},
      logLevel: "silent",
    });
    const names = [...this.imported].sort().map((name) => JSON.stringify(name));
    // The files beside the bundle have only a default export.
    const imports = names.map(
      (name, at) => `import ${name.startsWith('"./') ? "" : "* as "}${HOST}${at} from ${name};`,
    );
    const externals = names.map((name, at) => `${name}: ${HOST}${at}`);
    return [
      ...imports,
      outputFiles[0]?.text,
      `const { handler: $$handler, Channel: $$Channel, Store: $$Store } =`,
      `  ${HOST}.host(${BUNDLE}, {${externals.join(", ")}});`,
      `export default ${HOST}.servingSaves($$handler);`,
      "export { $$Channel as Channel, $$Store as Store };",
    ].join("\n");
  }
}
