// The files that esbuild made for browsers, under their final names.

import { basename } from "node:path";
import type { Metafile } from "esbuild";
import type { Script } from "../../../worker/bundled-site.ts";
import { reachable } from "../../reachable.ts";
import { withPlainSources } from "../attempts.ts";
import { type Chunk, renamer } from "./names.ts";

interface File extends Chunk {
  /** The input that it is the entry for. */
  entry: string | undefined;
  /** The inputs whose code it holds. */
  inputs: string[];
  staticImports: string[];
  sourceMap: string | undefined;
}

export class Output {
  readonly #files = new Map<string, File>();

  /** `texts` has esbuild's files by name. */
  constructor(
    texts: Map<string, string>,
    readonly metafile: Metafile,
  ) {
    const built = new Map<string, File>();
    for (const [path, { imports, inputs, entryPoint }] of Object.entries(metafile.outputs)) {
      const name = basename(path);
      if (!name.endsWith(".js")) continue;
      const own = imports.filter(({ external }) => !external);
      built.set(name, {
        code: texts.get(name) ?? "",
        sourceMap: texts.get(`${name}.map`),
        entry: entryPoint,
        inputs: Object.keys(inputs),
        imports: own.map((one) => basename(one.path)),
        staticImports: own.flatMap((one) =>
          one.kind === "dynamic-import" ? [] : basename(one.path),
        ),
      });
    }
    const rename = renamer(built);
    for (const [name, file] of built) {
      this.#files.set(rename(name), {
        ...file,
        code: rename(file.code),
        imports: file.imports.map(rename),
        staticImports: file.staticImports.map(rename),
      });
    }
  }

  /** The file that has an entry's exports. */
  scriptOf(input: string): Script {
    return this.#find(input, ({ entry }) => entry === input);
  }

  /** The file that has a module's code. If others share it, the entry's own only imports this. */
  scriptHolding(input: string): Script {
    return this.#find(input, ({ inputs }) => inputs.includes(input));
  }

  #find(input: string, isIt: (file: File) => boolean): Script {
    const [name] = [...this.#files].find(([, file]) => isIt(file)) ?? [];
    if (!name) throw new Error(`esbuild made no file for ${input}`);
    const [, ...imports] = reachable([name], (one) => this.#files.get(one)?.staticImports ?? []);
    return { name, imports };
  }

  /** All that these scripts may load, by name. */
  filesFor(scripts: Script[]): Map<string, Chunk> {
    const starts = scripts.map(({ name }) => name);
    const contents = new Map<string, Chunk>();
    for (const name of reachable(starts, (one) => this.#files.get(one)?.imports ?? [])) {
      const { code, imports, sourceMap } = this.#files.get(name) as File;
      if (!sourceMap) {
        contents.set(name, { code, imports });
        continue;
      }
      contents.set(name, { code: `${code}//# sourceMappingURL=${name}.map\n`, imports });
      contents.set(`${name}.map`, { code: withPlainSources(sourceMap), imports: [] });
    }
    return contents;
  }
}
