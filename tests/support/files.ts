import { lstatSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** Returns a function that lists the files below `dir` that were written, added or removed since. */
export function watchFiles(dir: string): () => string[] {
  const before = marksOf(dir);
  return () => {
    const after = marksOf(dir);
    const names = new Set([...before.keys(), ...after.keys()]);
    return [...names].filter((name) => before.get(name) !== after.get(name)).sort();
  };
}

function marksOf(dir: string): Map<string, string> {
  const marks = new Map<string, string>();
  for (const name of readdirSync(dir, { recursive: true, encoding: "utf8" })) {
    const stats = lstatSync(join(dir, name));
    if (stats.isDirectory() || name.startsWith(".git/")) continue;
    const content = stats.isFile() ? readFileSync(join(dir, name), "latin1") : "";
    marks.set(name, `${stats.ino} ${stats.mtimeMs} ${content}`);
  }
  return marks;
}
