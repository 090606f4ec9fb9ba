import { isUtf8 } from "node:buffer";
import { join } from "node:path";
import { markedEncoding } from "../../worker/site/data-files.ts";
import { placeOfFirstNonUtf8, readBytes } from "../text-file.ts";
import type { Finding } from "./finding.ts";

/** A file with no byte-order mark is read as UTF-8, and nothing tells of what that loses. */
export async function misencodedFiles(siteDir: string, dataFiles: string[]): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const file of dataFiles) {
    const bytes = await readBytes(join(siteDir, file), file);
    if (isUtf8(bytes) || markedEncoding(bytes)) continue;
    const message =
      `${placeOfFirstNonUtf8(bytes, file)}: the text is not UTF-8, so site code reads \uFFFD for ` +
      'such characters. Save it as UTF-8, which Excel calls "CSV UTF-8"';
    findings.push({ severity: "warning", code: "encoding", message, file });
  }
  return findings;
}
