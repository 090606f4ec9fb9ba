// Publishing one block without overwriting what someone else did to it.

import { isSame } from "../json.ts";
import type { Draft } from "./drafts.ts";
import { isRefusal, type Published, readBlock, writeBlock } from "./http.ts";

export type Outcome = { published: Published } | { conflict: Published };

const MAX_ATTEMPTS = 8;

export async function publish(id: string, { value, base }: Draft): Promise<Outcome> {
  let { revision } = base;
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    try {
      return { published: { value, revision: await writeBlock(id, value, revision) } };
    } catch (error) {
      if (!isRefusal(error, 412)) throw error;
      // The revision covers the whole decofile, and most publishes are of other blocks.
      const latest = await readLatest(id, String(error.body.revision));
      if (isSame(latest.value, value)) return { published: latest };
      if (!isSame(latest.value, base.value)) return { conflict: latest };
      revision = latest.revision;
    }
  }
  throw new Error("Other publishes keep coming first. Try again.");
}

async function readLatest(id: string, revision: string): Promise<Published> {
  try {
    return await readBlock(id);
  } catch (error) {
    if (isRefusal(error, 404)) return { value: undefined, revision };
    throw error;
  }
}
