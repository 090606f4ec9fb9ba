import { join } from "node:path";
import { sampleProps } from "../../worker/samples/props.ts";
import type { Build } from "../build/index.ts";
import type { Catalog } from "../catalog.ts";
import { type Decofile, isUnreadable } from "../decofile/blocks.ts";
import { isFile, isInside, portablePath } from "../paths.ts";
import type { Project } from "../project.ts";
import type { PrivateServer } from "../runtime/private-server.ts";
import type { SiteSchema } from "../schema/index.ts";
import { misencodedFiles } from "./encodings.ts";
import { type Finding, isOfflineMessage } from "./finding.ts";
import { schemaBreaks } from "./props-schema.ts";
import { deadRedirects } from "./redirects.ts";
import { cycles, danglingReferences, failedApps, unusedBlocks } from "./references.ts";
import { blockRenders, moduleRenders, withSamples } from "./render-plan.ts";
import { renderFailures } from "./renders.ts";
import { unroutedPages } from "./routes.ts";

export interface CheckResult {
  modules: number;
  blocks: number;
  renders: number;
  findings: Finding[];
}

/** Some platforms' loaders give null, with no fetch, for a slug that does not end in an id. */
const SLUG_WITH_ID = "sample-1";

export interface CheckOptions {
  /** A loader that fails gives a sample. */
  samples: boolean;
}

export async function checkSite(
  project: Project,
  server: PrivateServer,
  { samples }: CheckOptions,
): Promise<CheckResult> {
  const { site, decofile } = project;
  const catalog = await server.getJson<Catalog>("/live/catalog");
  const { schema } = await server.getJson<Pick<SiteSchema, "schema">>("/live/_meta");
  const ownModules = server.build.modules.filter(({ file }) => isInside(site.dir, file));
  const sections = ownModules.filter(({ kind }) => kind === "sections");
  const origin = samples ? server.url : undefined;
  const renders = [
    ...sections.flatMap(({ key }) => moduleRenders(key, sampleProps(schema, key, origin))),
    ...blockRenders(catalog, samples ? SLUG_WITH_ID : undefined),
  ].map((render) => (samples ? withSamples(render) : render));

  const known = [
    ...fileProblems(decofile),
    ...buildProblems(server.build, site.dir),
    ...failedApps(catalog),
    ...danglingReferences(catalog),
    ...cycles(catalog),
  ];
  const rendered = await renderFailures(server, renders, decofile.blocks);
  const findings = [
    ...known,
    ...rendered.filter((failure) => !known.some((finding) => explains(finding, failure))),
    ...(await unroutedPages(server, catalog)),
    ...(await misencodedFiles(site.dir, server.build.dataFiles)),
    ...(await deadRedirects(server, decofile.blocks)),
    ...schemaBreaks(decofile.blocks, schema.definitions),
    ...unusedBlocks(catalog),
  ];

  const moduleFiles = ownModules.map(
    ({ key, file }) => [key, portablePath(site.dir, file)] as const,
  );
  const files = new Map([...moduleFiles, ...decofile.files]);
  return {
    modules: sections.length,
    blocks: decofile.blocks.size,
    renders: renders.length,
    findings: findings.map((it) => ({ ...it, file: it.file ?? files.get(it.block ?? "") })),
  };
}

function fileProblems({ blocks, warnings }: Decofile): Finding[] {
  const unreadable = [...blocks]
    .filter(([, json]) => isUnreadable(json))
    .map(
      ([block, json]): Finding => ({
        severity: "error",
        code: "unreadable",
        message: String(JSON.parse(json).message),
        block,
      }),
    );
  const duplicates = warnings
    .filter((warning) => !unreadable.some(({ message }) => message === warning))
    .map((message): Finding => ({ severity: "warning", code: "duplicate", message }));
  return [...unreadable, ...duplicates];
}

/** A dependency's broken module matters only if the site uses it, and then a render fails too. */
function buildProblems({ problems }: Build, siteDir: string): Finding[] {
  return problems.map(({ file, message, isIsland, isIgnored }) => {
    if (isIgnored) return { severity: "warning", code: "no_effect", message, file };
    const severity = isFile(join(siteDir, file)) ? "error" : "warning";
    return {
      severity: isOfflineMessage(message) ? "offline" : severity,
      code: isIsland ? "island_failed" : "module_failed",
      message,
      // A part of the config is a module of its own, named after its file.
      file: file.replace(/#\w+$/, ""),
    };
  });
}

/** Whether a failed render only repeats what is known without rendering. */
function explains(known: Finding, failure: Finding): boolean {
  if (known.severity === "warning") return false;
  // A module that `routes/_app.tsx` imports fails every render, under another code.
  if ([known.code, failure.code].includes("module_failed")) {
    return failure.message.includes(known.message);
  }
  if (failure.code !== known.code) return false;
  return known.code === "cycle" || known.block === failure.block;
}
