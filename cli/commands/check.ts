import { parseArguments } from "../arguments.ts";
import { checkSite } from "../check/index.ts";
import { countBySeverity, formatReport } from "../check/report.ts";
import { openProject } from "../project.ts";
import { withPrivateServer } from "../runtime/private-server.ts";
import { SITE_FLAGS } from "../site.ts";

const USAGE = {
  command: "check",
  description: `Renders every section module, saved section and page, in each flag variant, on phone and desktop.
Errors: failed renders, unreadable files, dangling references and cycles. They exit with status 1.
Warnings: unused blocks, props that break the schema, and failures with made-up props, paths or data.`,
  flags: {
    json: { help: "Print the findings as JSON" },
    samples: { help: "Give a loader that fails sample data, and render its sections with that" },
    strict: { help: "Exit with status 1 on warnings too" },
    ...SITE_FLAGS,
  },
} as const;

export async function runCheck(args: string[]): Promise<void> {
  const parsed = parseArguments(args, USAGE);
  if (!parsed) return;
  const project = await openProject(parsed.site, parsed.values);
  const options = { samples: parsed.values.samples ?? false };
  const result = await withPrivateServer(project, (server) => checkSite(project, server, options));
  const counts = countBySeverity(result.findings);
  const ok = counts.error === 0 && !(parsed.values.strict && counts.warning > 0);
  console.log(
    parsed.values.json ? JSON.stringify({ ok, counts, ...result }, null, 2) : formatReport(result),
  );
  if (!ok) process.exitCode = 1;
}
