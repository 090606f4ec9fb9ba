import { fetchFault } from "../network.ts";
import type { PrivateServer } from "../runtime/private-server.ts";
import { messageOf } from "../user-error.ts";
import { decodedNames } from "./file-names.ts";
import { EAGER_QUERY, type StaticPage, toStaticPage, withoutEagerQuery } from "./static-page.ts";

/** Sites answer an agent that they take for a bot differently. */
const DESKTOP_AGENT =
  "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/130.0 Safari/537.36";

export type Fetched = { path: string } & (
  | { kind: "page"; page: StaticPage }
  | { kind: "file"; bytes: Uint8Array }
  | { kind: "redirect"; to: string; status: number }
  /** `isFault` is false where the site simply has nothing to export. */
  | { kind: "nothing"; cause: string; isFault: boolean }
);

/** Asks as an anonymous visitor, so that nothing meant for editors can reach the export. */
export async function fetchPage(
  server: PrivateServer,
  path: string,
  origin: string,
): Promise<Fetched> {
  try {
    decodedNames(path);
  } catch (error) {
    return { path, kind: "nothing", cause: messageOf(error), isFault: false };
  }
  try {
    const response = await fetch(`${server.url}${path}?${EAGER_QUERY}`, {
      headers: { "user-agent": DESKTOP_AGENT, accept: "text/html,*/*" },
      redirect: "manual",
      signal: AbortSignal.timeout(server.patienceMs),
    });
    const { status, headers } = response;
    const bytes = Buffer.from(await response.arrayBuffer());
    const location = headers.get("location");
    if (location && status >= 300 && status < 400) {
      const to = withoutEagerQuery(location).replace(server.url, "") || "/";
      return { path, kind: "redirect", to, status };
    }
    if (status !== 200) {
      return { path, kind: "nothing", cause: `it answers ${status}`, isFault: status >= 500 };
    }
    if (!headers.get("content-type")?.includes("text/html")) return { path, kind: "file", bytes };
    return { path, kind: "page", page: toStaticPage(bytes.toString(), server.url, origin) };
  } catch (error) {
    return { path, kind: "nothing", cause: fetchFault(error), isFault: true };
  }
}
