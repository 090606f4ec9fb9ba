import { HttpError } from "./site-api.ts";

const LONGEST = 8192;

/** The engine reports it as `too_large`, whatever was being done. */
export class TooLarge extends Error {
  readonly vitrineCode = "too_large";
}

/** `[message, stack, status or code, location, response]`. Site code can throw anything at all. */
export function describeError(error: unknown): unknown[] {
  try {
    const response = error instanceof HttpError ? error.resp : error;
    if (response instanceof Response) {
      return ["", undefined, response.status, response.headers.get("location"), response];
    }
    if (error instanceof Error) {
      return [
        String(error.message || error.name).slice(0, LONGEST),
        error.stack?.slice(0, LONGEST),
        String((error as Partial<TooLarge>).vitrineCode),
      ];
    }
    if (error instanceof Promise) return ["a component suspended, which a section cannot wait for"];
    const text = typeof error === "object" ? JSON.stringify(error) : String(error);
    return [text.slice(0, LONGEST)];
  } catch {
    return ["site code threw a value that cannot be read"];
  }
}
