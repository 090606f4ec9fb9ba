/** `offline` marks a failure that comes only from `--offline`. */
export type Severity = "error" | "warning" | "offline";

export interface Finding {
  severity: Severity;
  code: string;
  message: string;
  file?: string;
  block?: string;
  /** The prop at fault within the block, such as `sections.0.title`. */
  path?: string;
  /** The renders that met it. */
  renders?: string[];
}

/** Whether a failed import names `--offline` as its cause. */
export function isOfflineMessage(message: string): boolean {
  return message.includes("--offline");
}
