// Renders blocks as they were: on a socket of its own, whose draft undoes all that came later.

import { useEffect, useState } from "preact/hooks";
import { type DraftBlocks, PreviewClient, type Rendered } from "../../client/index.ts";
import { isSame, resolveTypeOf } from "../json.ts";
import { blocksById } from "../state/catalog.ts";
import { messageOf } from "../state/http.ts";
import { type Content, readContent } from "./api.ts";
import type { Loaded } from "./use-loaded.ts";

export interface Past {
  content: Content;
  draft: DraftBlocks;
  /** The apps that had other settings then. The engine lets no draft reconfigure one. */
  apps: string[];
}

export function differingIds(left: Content, right: Content): string[] {
  const ids = new Set([...left.keys(), ...right.keys()]);
  return [...ids].filter((id) => !isSame(left.get(id), right.get(id)));
}

export function isApp(id: string, content: Content): boolean {
  const type = resolveTypeOf(content.get(id)) ?? "";
  return blocksById.peek().get(id)?.kind === "apps" || /^[^/]+\/apps\/.+\.tsx?$/.test(type);
}

export async function readPast(revision: string, latest: string): Promise<Past> {
  const [content, now] = await Promise.all([readContent(revision), readContent(latest)]);
  const ids = differingIds(content, now);
  const blocks = ids.filter((id) => !isApp(id, content)).map((id) => [id, content.get(id) ?? null]);
  const apps = ids.filter((id) => isApp(id, content));
  return { content, draft: Object.fromEntries(blocks), apps };
}

export function usePastRender(draft: DraftBlocks, url: string): Loaded<Rendered> {
  const [render, setRender] = useState<Loaded<Rendered>>({});
  useEffect(() => {
    const client = new PreviewClient({ origin: location.origin });
    client
      .draft(draft)
      .then(() => client.watch("past", { url }, (value) => setRender({ value })))
      .catch((error) => client.status === "closed" || setRender({ problem: messageOf(error) }));
    return () => client.close();
  }, [draft, url]);
  return render;
}
