import { codeOf, messageOf } from "./user-error.ts";

export function isLoopback({ hostname }: URL): boolean {
  return hostname === "localhost" || hostname === "[::1]" || /^127(\.\d+){3}$/.test(hostname);
}

/** A URL without the parts that may hold a credential. */
export function printableUrl(url: URL): string {
  return url.origin + url.pathname;
}

/** Why a `fetch` threw. Its own message is only "fetch failed". */
export function fetchFault(error: unknown): string {
  const cause = (error as Error).cause ?? error;
  return messageOf(cause) || (codeOf(cause) ?? messageOf(error));
}

/** Text with a bad escape stands for itself. */
export function percentDecode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
