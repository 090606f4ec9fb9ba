import { REDIRECT_MODULE } from "../catalog.ts";
import type { Blocks } from "../decofile/blocks.ts";
import { resolvablesIn } from "../decofile/resolvables.ts";
import { escapeMarkup } from "./markup.ts";

export interface Redirect {
  from: string;
  to: string;
  status: number;
}

export function savedRedirects(blocks: Blocks): Redirect[] {
  return [...blocks.values()]
    .filter((json) => json.includes(REDIRECT_MODULE))
    .flatMap(resolvablesIn)
    .filter(({ type }) => type === REDIRECT_MODULE)
    .flatMap(({ props }) => {
      const { from, to, type } = (props.redirect ?? {}) as Record<string, unknown>;
      if (typeof from !== "string" || typeof to !== "string") return [];
      return [{ from: from.trim(), to: to.trim(), status: type === "permanent" ? 301 : 307 }];
    });
}

/** Why a static host cannot serve this redirect, if it cannot. */
export function redirectFault({ from, to }: Redirect): string | undefined {
  if (!from.startsWith("/")) return "it does not start from a path";
  if (from.includes("?")) return "it depends on the query";
  const target = URL.canParse(to, "https://site.invalid") && new URL(to, "https://site.invalid");
  if (!to || !target || !/^https?:$/.test(target.protocol))
    return "its target is not a web address";
  return undefined;
}

/** The format of Cloudflare's and Netlify's `_redirects` file. */
export function redirectsFile(redirects: Redirect[]): string {
  const field = (url: string): string => url.replace(/[^!-~]+/g, encodeURIComponent);
  return redirects
    .map(({ from, to, status }) => `${field(from)} ${field(to)} ${status}\n`)
    .join("");
}

/** For hosts that do not read `_redirects`. */
export function redirectPage({ to }: Redirect): string {
  const url = escapeMarkup(to);
  return `<!DOCTYPE html>
<meta charset="utf-8">
<meta name="robots" content="noindex">
<meta http-equiv="refresh" content="0; url=${url}">
<title>Redirecting</title>
<a href="${url}">${url}</a>
`;
}
