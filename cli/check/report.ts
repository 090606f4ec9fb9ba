import { count } from "../terminal.ts";
import type { Finding, Severity } from "./finding.ts";
import type { CheckResult } from "./index.ts";

/** Errors come last, where a terminal leaves them in view. */
const HEADINGS: [Severity, string][] = [
  ["offline", "Failures that come only from --offline"],
  ["warning", "Warnings"],
  ["error", "Errors"],
];

export function countBySeverity(findings: Finding[]): Record<Severity, number> {
  const counts = { error: 0, warning: 0, offline: 0 };
  for (const { severity } of findings) counts[severity] += 1;
  return counts;
}

export function formatReport({ modules, blocks, renders, findings }: CheckResult): string {
  const groups = HEADINGS.flatMap(([severity, heading]) => {
    const group = findings.filter((finding) => finding.severity === severity);
    return group.length === 0 ? [] : [`${heading}\n\n${group.map(formatFinding).join("\n")}\n`];
  });
  const { error, warning, offline } = countBySeverity(findings);
  const checked = `${count(modules, "section module")} and ${count(blocks, "block")}`;
  const found = [count(error, "error"), count(warning, "warning")];
  if (offline > 0) found.push(`${offline} from --offline`);
  const summary = `Checked ${checked} in ${count(renders, "render")}: ${found.join(", ")}.`;
  return [...groups, summary].join("\n");
}

function formatFinding({ code, message, file, block, path, renders = [] }: Finding): string {
  // A file that holds the whole decofile does not tell which block is meant.
  const needsBlock = block && !file?.includes("/");
  const place = [file, needsBlock && `"${block}"`, path && `at ${path}`].filter(Boolean).join(" ");
  const lines = `${code}: ${message}`.split("\n");
  const others = renders.length > 1 ? ` and ${count(renders.length - 1, "other render")}` : "";
  if (renders[0]) lines.push(`in ${renders[0]}${others}`);
  return [place, ...lines.map((line) => `  ${line}`)]
    .filter(Boolean)
    .map((line) => `  ${line}`)
    .join("\n");
}
