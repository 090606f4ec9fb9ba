import assert from "node:assert/strict";
import { test } from "node:test";
import { Pool } from "undici";
import { json, loader, times } from "./support/blocks.ts";
import { buildSite, startSite } from "./support/site.ts";

const build = await buildSite({ "loaders/soon.ts": "export default async () => 1;" });
// Every few milliseconds, requests then wait for a check that another one has started.
const site = await startSite({ VITRINE_FRESHNESS_MS: "5" }, build);

test("a request that another wakes goes on as itself, also once V8 has optimised the waiting", async (t) => {
  const path = await site.publishPage(json(loader("soon")));
  const pool = new Pool(site.url, { connections: 16 });
  t.after(() => pool.destroy());
  const statuses = new Set<number>();
  const visit = async (): Promise<void> => {
    for (let turn = 0; turn < 1000; turn++) {
      const { statusCode, body } = await pool.request({ method: "GET", path });
      statuses.add(statusCode);
      await body.dump();
    }
  };
  await Promise.all(times(16, visit));
  assert.deepEqual([...statuses], [200]);
});
