// Compiles one file on its own, so that its faults stay its own.

import { SourceMap, type SourceMapping } from "node:module";
import { extname } from "node:path";
import { getLineInfo, type Program, parse } from "acorn";
import { type Loader, type TransformFailure, transform } from "esbuild";
import { parseJson } from "../text-file.ts";
import { type ModuleSyntax, scanModule } from "./module-syntax.ts";
import { findTemplates, type Template } from "./templates/find.ts";

export interface Compiled extends ModuleSyntax {
  /** What messages call the file. */
  name: string;
  code: string;
  /** From `code` to the file, as JSON. Generated code has none. */
  map?: string;
  templates?: Template[];
}

const LOADERS: Record<string, Loader> = {
  ".ts": "ts",
  ".mts": "ts",
  ".tsx": "tsx",
  ".js": "js",
  ".mjs": "js",
  ".jsx": "jsx",
};

export function isCodeFile(path: string): boolean {
  return extname(path) in LOADERS;
}

export function isModuleFile(path: string): boolean {
  return isCodeFile(path) || extname(path) === ".json";
}

/** Rejects with `<name>:<line>:<column>: <cause>`. */
export async function compile(
  text: string,
  file: { path: string; name: string; experimentalDecorators: boolean },
): Promise<Compiled> {
  const { path, name, experimentalDecorators } = file;
  if (extname(path) === ".json") {
    const json = JSON.stringify(parseJson(text, name));
    return generated(name, `export default JSON.parse(${JSON.stringify(json)});`);
  }
  // Imports that are used only as types are dropped here, as Deno drops them.
  const { code, map } = await transform(text.replace(/^#!/, "//"), {
    loader: LOADERS[extname(path)],
    sourcefile: name,
    sourcemap: "external",
    charset: "utf8",
    jsx: "automatic",
    jsxImportSource: "preact",
    // Nothing else is lowered, since `useScript` sends functions to the browser as text.
    supported: { decorators: false, "import-assertions": false, "import-attributes": false },
    tsconfigRaw: { compilerOptions: { experimentalDecorators } },
    logLevel: "silent",
  }).catch(({ errors: [first] = [], message }: TransformFailure) => {
    const { line = 1, column = 0, lineText = "" } = first?.location ?? {};
    // esbuild counts bytes; editors count characters.
    const characters = Buffer.from(lineText).subarray(0, column).toString().length;
    throw new Error(`${name}:${line}:${characters + 1}: ${first?.text ?? message}`);
  });

  try {
    const program = parseModule(code);
    const syntax = scanModule(program, code);
    return { name, code, map, ...syntax, templates: findTemplates(program, syntax.statements) };
  } catch (error) {
    // esbuild lets through faults, such as a bad regular expression, that stop a whole Worker.
    const { pos = 0, message } = error as Error & { pos?: number };
    throw new Error(
      `${placeIn({ name, code, map }, pos)}: ${message.replace(/ \(\d+:\d+\)$/, "")}`,
    );
  }
}

/** The latest of each name, since a rebuild mostly generates the same code again. */
const lastGenerated = new Map<string, Compiled>();

export function generated(name: string, code: string): Compiled {
  const last = lastGenerated.get(name);
  if (last?.code === code) return last;
  const compiled = { name, code, ...scanModule(parseModule(code), code) };
  lastGenerated.set(name, compiled);
  return compiled;
}

export function parseModule(code: string): Program {
  return parse(code, { ecmaVersion: "latest", sourceType: "module" });
}

type Mapped = Pick<Compiled, "name" | "code" | "map">;

/** `<name>:<line>:<column>` in the file, of an offset in its compiled code. */
export function placeIn(compiled: Mapped, offset: number): string {
  const { line, column } = getLineInfo(compiled.code, offset);
  return placeAt(compiled, line, column);
}

export function placeAt({ name, map }: Mapped, line: number, column: number): string {
  const entry: Partial<SourceMapping> = map
    ? new SourceMap(JSON.parse(map)).findEntry(line - 1, column)
    : {};
  if (entry.originalLine === undefined) return name;
  return `${name}:${entry.originalLine + 1}:${(entry.originalColumn ?? 0) + 1}`;
}
