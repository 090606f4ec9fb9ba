import type { Flags } from "./arguments.ts";
import { isLoopback } from "./network.ts";
import { warn } from "./terminal.ts";
import { UserError } from "./user-error.ts";

export const URL_FLAG = {
  url: { value: "URL", help: "The server, such as https://shop.example.workers.dev" },
} as const satisfies Flags;

/** The origin that `--url` names. */
export function parseServerUrl(text: string | undefined, offline: boolean): string {
  if (!text) throw new UserError("Name the server with --url, such as --url https://shop.example.");
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) {
    throw new UserError(`--url must start with https:// or http://, not "${text}".`);
  }
  const url = new URL(text);
  if (!isLoopback(url)) {
    if (offline) throw new UserError(`--offline does not reach ${url.origin}.`);
    if (url.protocol === "http:") warn(`The token travels to ${url.origin} unencrypted.`);
  }
  return url.origin;
}
