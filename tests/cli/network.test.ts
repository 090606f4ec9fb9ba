import assert from "node:assert/strict";
import { test } from "node:test";
import { LOOPBACK } from "../../cli/runtime/port.ts";
import { startWorkerd } from "../../cli/runtime/workerd.ts";
import { listen } from "../e2e/support/backend.ts";
import { getText } from "../support/client.ts";
import { buildOnce } from "../support/prebuilt.ts";
import { tempFolder, writeSite } from "../support/temp-site.ts";

// Online, loopback is allowed as one of the private addresses, and by no rule of its own.
test("the flag that keeps fetch public on Cloudflare leaves private addresses open locally", async (t) => {
  const backend = await listen((_, response) => response.end("reached"));
  const loader = `export default async () => (await fetch("${backend}")).text();`;
  const buildDir = await buildOnce(writeSite({ "loaders/near.ts": loader }));
  const worker = { buildDir, settings: {}, host: LOOPBACK, port: 0 };
  const server = await startWorkerd(
    { workers: [worker], stateDir: tempFolder(), offline: false },
    () => {},
  );
  t.after(() => server.stop());
  assert.equal(await getText(`${server.url}/live/invoke/site/loaders/near.ts`), '"reached"');
});
