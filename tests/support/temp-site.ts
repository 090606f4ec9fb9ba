import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { temporaryFolder } from "../../cli/runtime/janitor.ts";

/** Content by relative path. Anything but text and bytes is written as JSON. */
export type Files = Record<string, string | Uint8Array | object>;

let scratch: string | undefined;
let folderCount = 0;

function scratchFolder(): string {
  scratch ??= temporaryFolder().dir;
  return scratch;
}

/** A new folder that is removed when the test process ends, however it ends. */
export function tempFolder(files: Files = {}, name = "folder"): string {
  const dir = join(scratchFolder(), String(++folderCount), name);
  mkdirSync(dir, { recursive: true });
  writeFiles(dir, files);
  return dir;
}

/** Each file appears whole, so that a watcher never reads half of one. */
export function writeFiles(dir: string, files: Files): void {
  const staged = join(scratchFolder(), "staged");
  for (const [name, content] of Object.entries(files)) {
    const path = join(dir, name);
    const isRaw = typeof content === "string" || content instanceof Uint8Array;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(staged, isRaw ? content : JSON.stringify(content));
    renameSync(staged, path);
  }
}

/** The files of `.deco/blocks` for these blocks. */
export function blockFiles(blocks: Record<string, object>): Files {
  const entries = Object.entries(blocks);
  return Object.fromEntries(
    entries.map(([id, block]) => [`.deco/blocks/${encodeURIComponent(id)}.json`, block]),
  );
}

/** The block that installs the site's app, with routes for its saved pages and redirects. */
export const SITE_BLOCK = {
  __resolveType: "site/apps/site.ts",
  routes: [
    { __resolveType: "website/loaders/pages.ts" },
    { __resolveType: "website/loaders/redirects.ts" },
  ],
  flavor: { framework: "htmx" },
};

/** `site/sections/Text.tsx`, which every site of `writeSite` has. */
export function text(value: unknown): object {
  return { __resolveType: "site/sections/Text.tsx", text: value };
}

export function page(path: string, ...sections: object[]): object {
  return { __resolveType: "website/pages/Page.tsx", name: path, path, sections };
}

const SITE_CODE: Files = {
  "deno.json": { imports: { "site/": "./" } },
  "apps/site.ts": `
    import website from "apps/website/mod.ts";
    import manifest from "../manifest.gen.ts";
    export default function Site(state) {
      return { state, manifest, dependencies: [website(state)] };
    }`,
  "sections/Text.tsx": `
    export interface Props { text: string }
    export default function Text({ text }: Props) {
      return <p>{text}</p>;
    }`,
};

/**
 * A site named `shop` with an app, a text section and `files`. It gets `blocks` and the block
 * `site`, or no `.deco` at all for `null`. Its manifest lists the modules among the files.
 */
export function writeSite(files: Files = {}, blocks: Record<string, object> | null = {}): string {
  const code = { ...SITE_CODE, ...files };
  const saved = blocks && blockFiles({ site: SITE_BLOCK, ...blocks });
  return tempFolder(
    { "manifest.gen.ts": manifestOf(Object.keys(code)), ...saved, ...code },
    "shop",
  );
}

function manifestOf(paths: string[]): string {
  const kinds = ["sections", "loaders", "actions", "matchers", "apps"];
  const imports: string[] = [];
  const tables = kinds.map((kind) => {
    const modules = paths.filter((path) => path.startsWith(`${kind}/`) && /\.tsx?$/.test(path));
    const entries = modules.map((path) => {
      const name = `$${imports.length}`;
      imports.push(`import * as ${name} from "./${path}";`);
      return `"site/${path}": ${name}`;
    });
    return `"${kind}": { ${entries.join(", ")} },`;
  });
  return `${imports.join("\n")}
const manifest = {
  ${tables.join("\n  ")}
  "name": "site",
  "baseUrl": import.meta.url,
};
export default manifest;
`;
}
