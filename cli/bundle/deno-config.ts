import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { readJson } from "../text-file.ts";
import { UserError } from "../user-error.ts";
import { type ImportMap, parseImportMap } from "./import-map.ts";

export interface DenoConfig {
  importMap: ImportMap;
  experimentalDecorators: boolean;
  /** The files that it was read from. */
  files: string[];
}

type JsonObject = Record<string, unknown>;

/** Reads deno.json(c), the import map that it names, and the dependencies of package.json. */
export async function readDenoConfig(dir: string): Promise<DenoConfig> {
  const files: string[] = [];
  const find = (...names: string[]): string | undefined =>
    names.map((name) => join(dir, name)).find(existsSync);
  const read = async (path: string | undefined): Promise<JsonObject> => {
    if (!path) return {};
    files.push(path);
    return readObject(path);
  };

  const configPath = find("deno.json", "deno.jsonc");
  const config = await read(configPath);
  const folderUrl = pathToFileURL(join(dir, "/")).href;
  let importMap = parseImportMap(config, folderUrl);
  if (!config.imports && !config.scopes) {
    const path = namedImportMap(config, folderUrl) ?? find("import_map.json");
    if (path) importMap = parseImportMap(await read(path), pathToFileURL(path).href);
  }

  const packages = parseImportMap(npmImports(await read(find("package.json"))), folderUrl);
  importMap.imports = { ...packages.imports, ...importMap.imports };
  const options = config.compilerOptions as JsonObject | undefined;
  return { importMap, experimentalDecorators: options?.experimentalDecorators === true, files };
}

async function readObject(path: string): Promise<JsonObject> {
  const json = await readJson(path, { lenient: true });
  if (typeof json !== "object" || json === null || Array.isArray(json)) {
    throw new UserError(`${path}: a JSON object is expected`);
  }
  return json as JsonObject;
}

function namedImportMap(config: JsonObject, folderUrl: string): string | undefined {
  if (typeof config.importMap !== "string") return undefined;
  const url = new URL(config.importMap, folderUrl);
  if (url.protocol === "file:") return fileURLToPath(url);
  throw new UserError(`The import map ${url} is not a local file. Save it in the site's folder.`);
}

function npmImports({ dependencies, devDependencies }: JsonObject): JsonObject {
  const ranges = Object.entries({ ...(devDependencies as object), ...(dependencies as object) });
  const imports = ranges.map(([name, range]) => [
    name,
    /^(npm|jsr):/.test(String(range)) ? range : `npm:${name}@${range}`,
  ]);
  return { imports: Object.fromEntries(imports) };
}
