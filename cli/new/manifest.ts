// `manifest.gen.ts`, in the form that deco's own generator writes.

import { braces, literal } from "./source-text.ts";

/** `files` are paths from the manifest's folder, each starting with its kind. */
export function writeManifest(namespace: string, files: string[]): string {
  const imports = files.map((file, index) => importOf(`$${index}`, file));
  const tables = [...new Set(files.map(kindOf))].map((kind) => {
    const entries = files.flatMap((file, index) =>
      kindOf(file) === kind ? [`${literal(`${namespace}/${file}`)}: $${index},`] : [],
    );
    return `"${kind}": ${braces(entries)},`;
  });
  return `// Generated: one entry for each block.

${imports.join("")}
const manifest = ${braces([...tables, `"name": ${literal(namespace)},`, '"baseUrl": import.meta.url,'])};

export type Manifest = typeof manifest;

export default manifest;
`;
}

/** The manifest with one more block, or nothing if it is not in the generator's form. */
export function addToManifest(text: string, namespace: string, file: string): string | undefined {
  const key = literal(`${namespace}/${file}`);
  if (text.includes(key)) return text;
  const start = /^const manifest\b.*= \{(\r?\n)/m.exec(text);
  if (!start) return undefined;
  const [opening, newline = "\n"] = start;
  let number = 0;
  while (text.includes(`$${number}`)) number++;

  const kind = kindOf(file);
  const head = text.slice(0, start.index);
  const rest = text.slice(start.index + opening.length);
  const table = new RegExp(`^ {2}"?${kind}"?: \\{\\r?\\n`, "m");
  const entry = `    ${key}: $${number},${newline}`;
  if (!table.test(rest) && new RegExp(`^\\s*"?${kind}"?:`, "m").test(rest)) return undefined;
  const tables = table.test(rest)
    ? rest.replace(table, (line) => line + entry)
    : `  "${kind}": {${newline}${entry}  },${newline}${rest}`;
  const line = importOf(`$${number}`, file).trimEnd();
  return [head.trimEnd(), line, "", opening + tables].join(newline);
}

function kindOf(file: string): string {
  return file.slice(0, file.indexOf("/"));
}

function importOf(name: string, file: string): string {
  return `import * as ${name} from ${literal(`./${file}`)};\n`;
}
