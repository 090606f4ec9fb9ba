import { isUtf8 } from "node:buffer";
import { join } from "node:path";
import { placeOfFirstNonUtf8, readBytes } from "../text-file.ts";
import type { Finding } from "./finding.ts";

const UTF_16_MARKS = ["255,254", "254,255"];

/** A file with no byte-order mark is read as UTF-8, and nothing tells of what that loses. */
export async function misencodedFiles(siteDir: string, dataFiles: string[]): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const file of dataFiles) {
    const bytes = await readBytes(join(siteDir, file), file);
    if (isUtf8(bytes) || UTF_16_MARKS.includes(bytes.subarray(0, 2).join())) continue;
    const message =
      `${placeOfFirstNonUtf8(bytes, file)}: the text is not UTF-8, so site code reads \uFFFD for ` +
      'such characters. Save it as UTF-8, which Excel calls "CSV UTF-8"';
    findings.push({ severity: "warning", code: "encoding", message, file });
  }
  return findings;
}
