// Redirects that no request can match.

import { REDIRECT_MODULE } from "../catalog.ts";
import type { Blocks } from "../decofile/blocks.ts";
import { type Resolvable, resolvablesIn } from "../decofile/resolvables.ts";
import type { PrivateServer } from "../runtime/private-server.ts";
import { count } from "../terminal.ts";
import { isExactRedirect, whyNeverMatched } from "./exact-routes.ts";
import type { Finding } from "./finding.ts";

/** The loaders that turn a file or a list of redirects into routes. */
const LIST_LOADER = /\/loaders\/(redirectsFromCsv|x\/redirects)\.ts$/;
const EXAMPLES = 3;

interface Route {
  pathTemplate?: unknown;
  isHref?: unknown;
}

export async function deadRedirects(server: PrivateServer, blocks: Blocks): Promise<Finding[]> {
  const findings: Finding[] = [];
  const warning = { severity: "warning", code: "dead_redirect" } as const;
  for (const [block, json] of blocks) {
    for (const loader of resolvablesIn(json)) {
      if (loader.type === REDIRECT_MODULE) {
        const message = savedRedirectFault(loader);
        const path = [...loader.path, "redirect", "from"].join(".");
        if (message) findings.push({ ...warning, message, block, path });
      } else if (LIST_LOADER.test(loader.type)) {
        const path = loader.path.join(".");
        const messages = listFaults(await routesOf(server, loader), loader.props.from);
        findings.push(...messages.map((message) => ({ ...warning, message, block, path })));
      }
    }
  }
  return findings;
}

function savedRedirectFault({ props }: Resolvable): string | undefined {
  const from = (props.redirect as { from?: unknown } | null | undefined)?.from;
  const cause = typeof from === "string" && isExactRedirect(from) && whyNeverMatched(from);
  return cause ? `This redirect can never match: ${cause}` : undefined;
}

/** One message for each cause, since a file can have thousands of rows. */
function listFaults(routes: (Route | null)[], file: unknown): string[] {
  const byCause = new Map<string, string[]>();
  for (const route of routes) {
    const from = route?.isHref && route.pathTemplate;
    const cause = typeof from === "string" && whyNeverMatched(from);
    if (!cause) continue;
    const rows = byCause.get(cause) ?? [];
    rows.push(JSON.stringify(from));
    byCause.set(cause, rows);
  }
  const source = file && typeof file === "string" ? ` of ${file}` : "";
  return Array.from(byCause, ([cause, rows]) => {
    const examples = rows.slice(0, EXAMPLES).join(", ") + (rows.length > EXAMPLES ? ", …" : "");
    return `${count(rows.length, "redirect")}${source} can never match: ${cause} (${examples})`;
  });
}

/**
 * The site's own loader is asked, since each version of it splits rows in its own way. One that
 * fails gives no routes to judge.
 */
async function routesOf(server: PrivateServer, loader: Resolvable): Promise<(Route | null)[]> {
  const routes: unknown = await fetch(`${server.url}/live/invoke/${loader.type}`, {
    method: "POST",
    headers: { ...server.access, "content-type": "application/json" },
    body: JSON.stringify(loader.props),
    signal: AbortSignal.timeout(server.patienceMs),
  })
    .then((response) => response.json())
    .catch(() => undefined);
  return Array.isArray(routes) ? routes : [];
}
