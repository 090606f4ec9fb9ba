// An island fails in the browser, so the render's own errors know nothing of it.

import type { Failure } from "../../client/index.ts";
import type { IslandFailure } from "../../markers.ts";

/** Those of one document. */
export class IslandFailures {
  /** The island's file, by message. */
  private readonly files = new Map<string, string>();

  add({ file, error }: IslandFailure): void {
    // It was thrown in the frame, where `Error` is another class.
    const message = (error as Error | undefined)?.message ?? String(error);
    this.files.set(`${file}: ${message}`, file);
  }

  keep(isStillFailed: (file: string) => boolean): void {
    for (const [message, file] of this.files) if (!isStillFailed(file)) this.files.delete(message);
  }

  list(): Failure[] {
    return [...this.files.keys()].map((message) => ({ code: "island_failed", message }));
  }
}
