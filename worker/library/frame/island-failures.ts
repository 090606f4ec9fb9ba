// An island fails in the browser, so the render's own errors know nothing of it.

import { useState } from "preact/hooks";
import type { Failure } from "../../client/index.ts";
import type { IslandFailure } from "../../markers.ts";

/** The failures of the preview that shows `html`, and the function for its frame to report them to. */
export function useIslandFailures(
  html: string | undefined,
): [Failure[], (failure: IslandFailure) => void] {
  const [noted, setNoted] = useState({ html, messages: [] as string[] });
  const note = ({ file, error }: IslandFailure): void =>
    setNoted((earlier) => {
      const kept = earlier.html === html ? earlier.messages : [];
      // It was thrown in the frame, where `Error` is another class.
      const message = (error as Error | undefined)?.message ?? String(error);
      return { html, messages: [...new Set([...kept, `${file}: ${message}`])] };
    });
  const messages = noted.html === html ? noted.messages : [];
  return [messages.map((message) => ({ code: "island_failed", message })), note];
}
