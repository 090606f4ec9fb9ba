// Records Vitrine's replies, and builds the floor that sends them back.

import type { Recordings } from "../workers/floor.ts";
import { buildPlain } from "./builds.ts";
import { FIXED_TAG, fetchPath, previewUrl } from "./connection.ts";
import { type Sample, takeSamples } from "./replies.ts";
import type { Work } from "./site.ts";

/** workerd writes these itself. */
const FRAMING = ["content-length", "transfer-encoding", "content-encoding", "connection"];

export async function buildFloor(vitrineUrl: string, all: Work[]): Promise<string> {
  const recordings: Recordings = { frames: {}, responses: {} };
  for (const work of all) {
    const ask = { work, transport: "socket", cached: true } as const;
    const [{ body }] = (await takeSamples(vitrineUrl, ask, 1)) as [Sample];
    const { key: _key, ...rest } = JSON.parse(body.toString());
    recordings.frames[previewUrl(work)] = `,${JSON.stringify(rest).slice(1)}`;

    const path = fetchPath(work, FIXED_TAG);
    const response = await fetch(vitrineUrl + path);
    const headers = [...response.headers].filter(([name]) => !FRAMING.includes(name));
    recordings.responses[path.slice(path.lastIndexOf("=") + 1)] = {
      body: await response.text(),
      headers: Object.fromEntries(headers),
    };
  }
  return buildPlain("floor", recordings);
}
