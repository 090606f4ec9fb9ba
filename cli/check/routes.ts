import pLimit from "p-limit";
import { type Catalog, isTemplate } from "../catalog.ts";
import type { PrivateServer } from "../runtime/private-server.ts";
import type { Finding } from "./finding.ts";

const REQUESTS_AT_ONCE = 6;

/** A page can preview well and still be out of visitors' reach. */
export async function unroutedPages(server: PrivateServer, catalog: Catalog): Promise<Finding[]> {
  const limit = pLimit(REQUESTS_AT_ONCE);
  const pages = catalog.blocks.flatMap(({ id, kind, path }) =>
    kind === "pages" && path?.startsWith("/") && !isTemplate(path) ? [{ id, path }] : [],
  );
  const unrouted = await Promise.all(pages.map(({ path }) => limit(isUnrouted, server, path)));
  return pages
    .filter((_, index) => unrouted[index])
    .map(({ id }) => ({
      severity: "warning",
      code: "unrouted",
      message: "The page's path answers 404. Do the site's routes have website/loaders/pages.ts?",
      block: id,
      path: "path",
    }));
}

/**
 * A page can answer 404 itself, as a search with no results does, but not in plain text. One that
 * gives no answer has failed its previews too, and is reported there.
 */
async function isUnrouted(server: PrivateServer, path: string): Promise<boolean> {
  const signal = AbortSignal.timeout(server.patienceMs);
  const response = await fetch(server.url + path, { redirect: "manual", signal }).catch(() => {});
  await response?.body?.cancel();
  return (
    response?.status === 404 && /^text\/plain/.test(response.headers.get("content-type") ?? "")
  );
}
