import { parseArguments } from "../arguments.ts";
import { chosenOutDir } from "../build/destination.ts";
import { Exporter } from "../export/exporter.ts";
import { decodedNames } from "../export/file-names.ts";
import { OutputFolder } from "../output-folder.ts";
import { openProject } from "../project.ts";
import { withPrivateServer } from "../runtime/private-server.ts";
import { SITE_FLAGS } from "../site.ts";
import { warn } from "../terminal.ts";
import { messageOf, UserError } from "../user-error.ts";

const USAGE = {
  command: "export",
  synopsis: "--out DIR [options]",
  description: `Writes a static site for any CDN: every page with a fixed path, with lazy sections filled in,
and the static files, redirects and a sitemap. Lists what cannot work without a server.`,
  flags: {
    out: { value: "DIR", help: "Where to write: a new or empty folder, or an earlier export" },
    path: { value: "PATH", multiple: true, help: "Also export this path. Repeatable" },
    "base-url": { value: "URL", help: "The site's public address, for the sitemap and full URLs" },
    ...SITE_FLAGS,
  },
} as const;

export async function runExport(args: string[]): Promise<void> {
  const parsed = parseArguments(args, USAGE);
  if (!parsed) return;
  const { out, path: paths = [], "base-url": baseUrl } = parsed.values;
  if (!out) throw new UserError("Name the folder to write with --out DIR.");
  for (const path of paths) checkPath(path);
  const origin = baseUrl ? parseOrigin(baseUrl) : "";
  const project = await openProject(parsed.site, parsed.values);
  const dir = chosenOutDir(out, project);
  await OutputFolder.check(dir);

  const options = { blocks: project.decofile.blocks, paths, origin };
  const report = await withPrivateServer(project, async (server) =>
    new Exporter(server, await OutputFolder.open(dir), options).run(),
  );
  if (!origin) warn("Search engines need full URLs in the sitemap. Pass --base-url for them.");
  console.log(report.format(dir));
  if (report.pages === 0) throw new UserError("The export has no pages.");
  if (report.isIncomplete) throw new UserError('Some pages are missing. See "Not exported".');
}

function checkPath(path: string): void {
  try {
    decodedNames(path);
  } catch (error) {
    throw new UserError(`--path ${path}: ${messageOf(error)}.`);
  }
}

function parseOrigin(text: string): string {
  const url = /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  if (url?.pathname === "/") return url.origin;
  throw new UserError(`--base-url takes an address with no path, such as https://shop.example.`);
}
