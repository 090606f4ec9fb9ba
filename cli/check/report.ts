import { count } from "../terminal.ts";
import type { Finding, Severity } from "./finding.ts";
import type { CheckResult } from "./index.ts";

/** Errors come last, where a terminal leaves them in view. */
const HEADINGS: [Severity, string][] = [
  ["sample", "Loaders that --offline stopped, and that gave samples"],
  ["offline", "Failures that come only from --offline"],
  ["warning", "Warnings"],
  ["error", "Errors"],
];

/** `sample` is there only if there are any. */
type Counts = Record<Exclude<Severity, "sample">, number> & { sample?: number };

export function countBySeverity(findings: Finding[]): Counts {
  const counts: Counts = { error: 0, warning: 0, offline: 0 };
  for (const { severity } of findings) counts[severity] = (counts[severity] ?? 0) + 1;
  return counts;
}

export function formatReport({ modules, blocks, renders, findings }: CheckResult): string {
  const groups = HEADINGS.flatMap(([severity, heading]) => {
    const group = findings.filter((finding) => finding.severity === severity);
    return group.length === 0 ? [] : [`${heading}\n\n${formatFindings(group)}`];
  });
  const { error, warning, offline, sample } = countBySeverity(findings);
  const checked = `${count(modules, "section module")} and ${count(blocks, "block")}`;
  const found = [count(error, "error"), count(warning, "warning")];
  if (offline > 0) found.push(`${offline} from --offline`);
  if (sample) found.push(count(sample, "sample"));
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

function placeOf(finding: Finding): string {
  const { file, block, path, sampled, renders: [first, ...others] = [] } = finding;
  // A file that holds the whole decofile does not tell which block is meant.
  const needsBlock = block && !/^\.deco\/blocks\/|\.[jt]sx?$/.test(file ?? "");
  const place = [file, needsBlock && `"${block}"`, path && `at ${path}`, sampled && `(${sampled})`]
    .filter(Boolean)
    .join(" ");
  const more = others.length > 0 ? ` and ${count(others.length, "other render")}` : "";
  return first ? `${place}, in ${first}${more}` : place;
}
