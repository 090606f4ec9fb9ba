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
  const statuses = await Promise.all(pages.map(({ path }) => limit(statusOf, server, path)));
  return pages
    .filter((_, index) => statuses[index] === 404)
    .map(({ id }) => ({
      severity: "warning",
      code: "unrouted",
      message: "The page's path answers 404. Do the site's routes have website/loaders/pages.ts?",
      block: id,
      path: "path",
    }));
}

/** A page that gives no answer has failed its previews too, and is reported there. */
async function statusOf(server: PrivateServer, path: string): Promise<number | undefined> {
  const signal = AbortSignal.timeout(server.patienceMs);
  const response = await fetch(server.url + path, { redirect: "manual", signal }).catch(() => {});
  await response?.body?.cancel();
  return response?.status;
}
