// The three things that `vitrine new` makes.

import { basename, join, resolve } from "node:path";
import { isFolder } from "../paths.ts";
import { count, warn } from "../terminal.ts";
import { UserError } from "../user-error.ts";
import { generateApp } from "./app/index.ts";
import { openExistingSite, registerBlock } from "./existing-site.ts";
import { createFiles, exists } from "./files.ts";
import { DEVICE_NAMES } from "./names.ts";
import { ApiDocument } from "./openapi/document.ts";
import { sectionTemplate } from "./section-template.ts";
import { siteTemplate } from "./site/index.ts";
import { json } from "./source-text.ts";

/** An app's name is a folder of the site and the prefix of its keys, so these would clash. */
const TAKEN_APP_NAMES = [
  ...["site", "website", "htmx", "vitrine", "deco", "apps", "sections", "loaders", "actions"],
  ...["functions", "flags", "matchers", "handlers", "pages", "workflows", "accounts", "routes"],
  ...["islands", "static", "components", "dist", "node_modules", "resolved", ...DEVICE_NAMES],
];

export async function newSite(path: string): Promise<string> {
  const dir = resolve(path);
  if (exists(dir) && !isFolder(dir)) throw new UserError(`${dir} is not a folder.`);
  await createFiles(dir, siteTemplate(basename(dir)));
  return `Created a site in ${dir}\nRun it with: vitrine dev ${/\s/.test(path) ? `"${path}"` : path}`;
}

export async function newSection(name: string, siteDir: string): Promise<string> {
  const path = name.replaceAll("\\", "/").replace(/^sections\/|\.tsx$/g, "");
  const parts = path.split("/");
  const isValid = (part: string): boolean =>
    /^\p{L}[\p{L}\d_-]*$/u.test(part) && !DEVICE_NAMES.includes(part.toLowerCase());
  if (!parts.every(isValid)) {
    throw new UserError(
      `"${name}" cannot name a section. Use letters, digits, - and _, as in Pricing or Product/Shelf.`,
    );
  }
  const site = await openExistingSite(siteDir);
  const file = `sections/${path}.tsx`;
  await createFiles(site.dir, { [file]: sectionTemplate(parts.at(-1) ?? path) });
  await registerBlock(site, file);
  return `Created ${join(site.dir, file)}\nPreview it at /live/previews/${site.namespace}/${file}`;
}

export async function newApp(name: string, documentFile: string, siteDir: string): Promise<string> {
  if (!/^[a-z][a-z\d_-]{0,63}$/i.test(name)) {
    throw new UserError(
      `"${name}" cannot name an app. Use letters, digits and -, as in pet-store.`,
    );
  }
  const site = await openExistingSite(siteDir);
  if ([...TAKEN_APP_NAMES, site.namespace].includes(name.toLowerCase())) {
    throw new UserError(
      `"${name}" means something else in a site. Choose another name for the app.`,
    );
  }
  const folder = join(site.dir, name);
  if (exists(folder)) throw new UserError(`${folder} exists already. Nothing was written.`);

  const app = generateApp(name, await ApiDocument.read(documentFile), warn);
  const entry = `apps/${name}.ts`;
  const blockFile = site.decofile ? `${name}/install.json` : `.deco/blocks/${name}.json`;
  const block = { __resolveType: `${site.namespace}/${entry}`, ...app.settings };
  await createFiles(site.dir, { ...app.files, [blockFile]: json(block) });
  await registerBlock(site, entry);

  const loaders = app.blocks.filter(({ kind }) => kind === "loaders").length;
  return [
    `Created ${folder}, with ${count(loaders, "loader")} and ${count(app.blocks.length - loaders, "action")}`,
    site.decofile
      ? `To install it, add ${blockFile} to ${site.decofile} as the block "${name}"`
      : `${blockFile} installs it`,
    `Set ${app.credentials.map(({ variable }) => variable).join(" and ")} in the site's .env`,
    `Its blocks are public and use your credentials: see ${name}/README.md`,
  ].join("\n");
}
