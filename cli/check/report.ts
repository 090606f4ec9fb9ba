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
    return group.length === 0 ? [] : [`${heading}\n\n${formatFindings(group)}`];
  });
  const { error, warning, offline } = countBySeverity(findings);
  const checked = `${count(modules, "section module")} and ${count(blocks, "block")}`;
  const found = [count(error, "error"), count(warning, "warning")];
  if (offline > 0) found.push(`${offline} from --offline`);
  const summary = `Checked ${checked} in ${count(renders, "render")}: ${found.join(", ")}.`;
  return [...groups, summary].join("\n");
}

/** Each cause once, with the places that it has. */
function formatFindings(findings: Finding[]): string {
  const placesByCause = new Map<string, string[]>();
  for (const finding of findings) {
    const cause = `${finding.code}: ${finding.message}`.replaceAll("\n", "\n  ");
    const places = placesByCause.get(cause) ?? [];
    placesByCause.set(cause, places);
    if (finding.file || finding.block) places.push(`    ${placeOf(finding)}\n`);
  }
  return Array.from(placesByCause, ([cause, places]) => `  ${cause}\n${places.join("")}`).join("");
}

function placeOf({ file, block, path, renders: [first, ...others] = [] }: Finding): string {
  // A file that holds the whole decofile does not tell which block is meant.
  const needsBlock = block && !/^\.deco\/blocks\/|\.[jt]sx?$/.test(file ?? "");
  const place = [file, needsBlock && `"${block}"`, path && `at ${path}`].filter(Boolean).join(" ");
  const more = others.length > 0 ? ` and ${count(others.length, "other render")}` : "";
  return first ? `${place}, in ${first}${more}` : place;
}
