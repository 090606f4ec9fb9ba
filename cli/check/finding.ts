/** `offline` marks a failure that comes only from `--offline`, and `sample` one that a sample then stood in for. */
export type Severity = "error" | "warning" | "offline" | "sample";

export interface Finding {
  severity: Severity;
  code: string;
  message: string;
  file?: string;
  block?: string;
  /** The prop at fault within the block, such as `sections.0.title`. */
  path?: string;
  /** The loader or section whose failure a sample stood in for. */
  sampled?: string;
  /** The renders that met it. */
  renders?: string[];
}

/** Whether a failed import names `--offline` as its cause. */
export function isOfflineMessage(message: string): boolean {
  return message.includes("--offline");
}
