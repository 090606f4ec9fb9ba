// Publishing one block without overwriting what someone else did to it.

import { isSame } from "../json.ts";
import type { Draft } from "./drafts.ts";
import { isRefusal, type Published, readBlock, request } from "./http.ts";

export interface Receipt {
  revision: string;
  /** Each written block whose id differs from another's only by percent-encoding. */
  twins?: { id: string; of: string }[];
}

export type Outcome = { published: Published; twin?: string } | { conflict: Published };

const MAX_ATTEMPTS = 8;

/** Refused with 412 if `revision` is no longer the latest. */
export async function write(path: string, body: string, revision: string): Promise<Receipt> {
  const headers = { "content-type": "application/json", "if-match": `"${revision}"` };
  return (await request(path, { method: "POST", headers, body })).json();
}

export async function publish(id: string, { value, base }: Draft): Promise<Outcome> {
  let { revision } = base;
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    try {
      const body = JSON.stringify({ blocks: { [id]: value } });
      const receipt = await write("/.decofile", body, revision);
      return { published: { value, revision: receipt.revision }, twin: receipt.twins?.[0]?.of };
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
