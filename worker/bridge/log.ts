export function log(line: string): void {
  console.error(line);
}

/** For what the engine cannot log itself, in the same form. */
export function logError(code: string, message: string, stack: unknown): void {
  log(JSON.stringify({ level: "error", code, message, stack }));
}
