import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, extname, join } from "node:path";
import { cacheDir } from "../paths.ts";
import { decodeText } from "../text-file.ts";
import type { ModuleSyntax } from "./syntax.ts";

/** Raise this when anything under `parse/` changes what it returns. */
const FORMAT = 2;

/**
 * A file's declarations, cached by its content. TypeScript takes longer to load than a whole
 * cached schema takes to build, so only a miss loads it.
 */
export async function readSyntax(file: string): Promise<ModuleSyntax> {
  const bytes = readFileSync(file);
  const extension = /^\.[cm]?ts$/.test(extname(file)) ? ".ts" : ".tsx";
  const hash = createHash("sha256").update(extension).update(bytes).digest("hex");
  const entry = join(cacheDir(), `types-${FORMAT}`, `${hash.slice(0, 32)}.json`);
  try {
    return JSON.parse(readFileSync(entry, "utf8")) as ModuleSyntax;
  } catch {
    const { parseModule } = await import("./parse/module.ts");
    const syntax = parseModule(decodeText(bytes, file), extension);
    store(entry, JSON.stringify(syntax));
    return syntax;
  }
}

function store(entry: string, text: string): void {
  const draft = `${entry}.${process.pid}`;
  try {
    mkdirSync(dirname(entry), { recursive: true });
    writeFileSync(draft, text);
    renameSync(draft, entry);
  } catch {
    // A cache that cannot be written only makes the next build slower.
  }
}
