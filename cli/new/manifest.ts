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

export function kindOf(file: string): string {
  return file.slice(0, file.indexOf("/"));
}

export function importOf(name: string, file: string): string {
  return `import * as ${name} from ${literal(`./${file}`)};\n`;
}
