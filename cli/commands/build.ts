import { parseArguments } from "../arguments.ts";
import { buildDirFor } from "../build/destination.ts";
import { buildSite } from "../build/index.ts";
import { configureHosting } from "../build/wrangler-config.ts";
import { openProject } from "../project.ts";
import { SITE_FLAGS } from "../site.ts";
import { count, note } from "../terminal.ts";

const USAGE = {
  command: "build",
  description: `Builds the site into a folder with a Worker, its assets and a wrangler.json,
and prints that folder's path.`,
  flags: {
    out: { value: "DIR", help: "Where to write. Default: a folder in Vitrine's cache" },
    "live-code": { help: "Write a wrangler.json whose Worker accepts pushed builds" },
    ...SITE_FLAGS,
  },
} as const;

export async function runBuild(args: string[]): Promise<void> {
  const parsed = parseArguments(args, USAGE);
  if (!parsed) return;
  const project = await openProject(parsed.site, parsed.values);
  const { site, name, decofile } = project;
  const { out } = parsed.values;
  const outDir = buildDirFor(project, out);
  const build = await buildSite({ site, name, blocks: decofile.blocks, outDir });
  if (parsed.values["live-code"]) await configureHosting(build.dir, name, { liveCode: true });
  const modules = count(build.modules.length, "module");
  note(`Built ${name}: ${modules}, ${count(decofile.blocks.size, "block")}`);
  console.log(build.dir);
}
