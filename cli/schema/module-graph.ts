import { existsSync } from "node:fs";
import { basename, dirname, join, posix, resolve } from "node:path";
import { packageOf } from "../bundle/package-url.ts";
import type { SiteSource } from "../bundle/site-source.ts";
import { suppliedPackage } from "../bundle/supplied.ts";
import { isInside, packageRoot, portablePath } from "../paths.ts";
import { type BuiltIn, builtInPackage, builtInPath, sharedNamesOf } from "./built-ins.ts";
import { type Declaration, type ModuleSyntax, own } from "./syntax.ts";
import { readSyntax } from "./syntax-cache.ts";

export interface SourceModule {
  file: string;
  /** A name for the file that is the same on every machine, such as `site/sections/Hero.tsx`. */
  name: string;
  /** How the ids of its types begin. */
  id: string;
  isBuiltIn: boolean;
  syntax: ModuleSyntax;
}

export interface Found {
  module: SourceModule;
  name: string;
  declaration: Declaration;
  /** Properties to read from a value, as in `typeof config.sizes`. */
  rest: string[];
}

const DECLARATIONS = /\.d\.[cm]?ts$/;
const WORKER_DIR = join(packageRoot, "worker");

type Space = "types" | "values";
type Search = Promise<Found | undefined>;

/** Follows names through imports and exports. A file that cannot be had declares nothing. */
export class ModuleGraph {
  private readonly modules = new Map<string, SourceModule | undefined>();
  private readonly imports = new Map<string, SourceModule | undefined>();

  constructor(private readonly source: SiteSource) {}

  async load(file: string): Promise<SourceModule | undefined> {
    if (this.modules.has(file)) return this.modules.get(file);
    const syntax = await readSyntax(file).catch(() => undefined);
    const isBuiltIn = dirname(file) === dirname(builtInPath("deco"));
    const name = isBuiltIn ? `vitrine/${basename(file)}` : this.nameOf(file);
    const id = Buffer.from(name).toString("base64").replaceAll("/", "-");
    const module = syntax && { file, name, id, isBuiltIn, syntax };
    this.modules.set(file, module);
    return module;
  }

  async findBuiltIn({ file, name }: BuiltIn, space: Space): Search {
    const module = await this.load(builtInPath(file));
    if (!module) throw new Error(`Vitrine's package lacks ${builtInPath(file)}. Reinstall it.`);
    return this.findExport(module, [name], space);
  }

  /** Finds a name as the code of `module` means it. */
  async find(module: SourceModule, path: string[], space: Space, seen = new Set<string>()): Search {
    const [head = "", ...rest] = path;
    const name = space === "types" ? path.join(".") : head;
    const declaration = own(module.syntax[space], name);
    if (declaration) {
      const shared = space === "types" && own(sharedNamesOf(module.name), name);
      if (shared) return this.findBuiltIn(shared, space);
      return { module, name, declaration, rest: space === "types" ? [] : rest };
    }
    const binding = own(module.syntax.imports, head);
    if (!binding?.from) return undefined;
    const outer = binding.name === "*" ? rest : [binding.name, ...rest];
    return this.findImport(module, binding.from, outer, space, seen);
  }

  async findImport(
    importer: SourceModule,
    specifier: string,
    path: string[],
    space: Space,
    seen = new Set<string>(),
  ): Search {
    const isRelative = specifier.startsWith(".");
    const name = isRelative ? posix.join(posix.dirname(importer.name), specifier) : specifier;
    const shared = own(sharedNamesOf(name), path.join("."));
    if (shared) return this.findBuiltIn(shared, space);

    const edge = `${importer.file}\n${specifier}`;
    if (!this.imports.has(edge)) {
      const file = await this.resolve(importer, specifier);
      this.imports.set(edge, file ? await this.load(file) : undefined);
    }
    const module = this.imports.get(edge);
    return module && this.findExport(module, path, space, seen);
  }

  async findExport(
    module: SourceModule,
    path: string[],
    space: Space,
    seen = new Set<string>(),
  ): Search {
    const [head = "", ...rest] = path;
    const step = `${module.file}\n${path.join(".")}`;
    if (seen.has(step)) return undefined;
    seen.add(step);

    const binding = own(module.syntax.exports, head);
    if (binding) {
      const inner = binding.name === "*" ? rest : [binding.name, ...rest];
      return binding.from
        ? this.findImport(module, binding.from, inner, space, seen)
        : this.find(module, inner, space, seen);
    }
    for (const specifier of head === "default" ? [] : module.syntax.stars) {
      const found = await this.findImport(module, specifier, path, space, seen);
      if (found) return found;
    }
    return undefined;
  }

  private async resolve(importer: SourceModule, specifier: string): Promise<string | undefined> {
    if (importer.isBuiltIn) return resolve(dirname(importer.file), specifier);
    // In a package's declarations, `./a` and `./a.js` mean `./a.d.ts`.
    if (DECLARATIONS.test(importer.file) && specifier.startsWith(".")) {
      const file = resolve(dirname(importer.file), specifier);
      const beside = declarationsBeside(file) ?? declarationsBeside(`${file}.js`);
      if (beside) return beside;
    }
    // An app's use of a package's types is not worth installing the package for.
    const url = importer.name.startsWith("site/")
      ? undefined
      : this.source.locate(specifier, importer.file);
    const ref = url ? packageOf(url) : undefined;
    if (ref?.registry === "npm" && !suppliedPackage(ref)) return undefined;
    const found = await this.source.resolve(specifier, importer.file);
    if (found.kind === "missing") return undefined;
    if (found.kind === "file") return declarationsBeside(found.path) ?? found.path;
    const file = builtInPackage(found.name);
    return file ? builtInPath(file) : found.upstream;
  }

  private nameOf(file: string): string {
    const { packagesDir } = this.source;
    if (isInside(packagesDir, file)) return `npm/${portablePath(packagesDir, file)}`;
    if (isInside(WORKER_DIR, file)) return `vitrine/${portablePath(WORKER_DIR, file)}`;
    const { kind, name } = this.source.originOf(file);
    return kind === "site" ? `site/${name}` : name;
  }
}

function declarationsBeside(script: string): string | undefined {
  const file = script.replace(/\.([cm]?)js$/, ".d.$1ts");
  return file !== script && existsSync(file) ? file : undefined;
}
