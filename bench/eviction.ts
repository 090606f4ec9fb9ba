// A Store and a Channel that hold 10 MB each, evicted and woken again and again.

import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { wrapBuild } from "../tests/publishing/support/wrap-build.ts";
import { openSocket } from "../tests/support/client.ts";
import { describe } from "./cases/memory.ts";
import { buildVitrine } from "./harness/builds.ts";
import { nextTag, previewUrl } from "./harness/connection.ts";
import { Inspector } from "./harness/inspector.ts";
import { megabytes } from "./harness/report.ts";
import { positive } from "./harness/run.ts";
import { launch, publish, withServer } from "./harness/server.ts";
import { banner, decofileOf, filler, MB, SMALL, writeBenchSite } from "./harness/site.ts";

/** workerd evicts an object after ten idle seconds. */
const IDLE_MS = 11_500;
const ALLOWED_GROWTH = 2 * MB;

const { values } = parseArgs({
  options: { times: { type: "string", default: "20" }, engine: { type: "string" } },
});
const times = Math.max(2, positive("times", values.times));
const wrapper = new URL("workers/announce-waking.ts", import.meta.url);
const buildDir = await wrapBuild(await buildVitrine(writeBenchSite(), values), wrapper);

const lines: string[] = [];
const wakings = (name: string): number =>
  lines.filter((l) => l.endsWith(`woke ${name}`)).length - 1;
const starting = launch("vitrine", buildDir, { inspect: true, log: (line) => lines.push(line) });

await withServer(starting, async (server) => {
  const inspector = await Inspector.attach(server);
  await publish(server, decofileOf(10 * MB));
  const socket = await openSocket(server.url);
  const drafted = Object.entries(filler(10 * MB)).map(([id, block]) => [`${id}-draft`, block]);
  const blocks = { ...Object.fromEntries(drafted), [SMALL.block]: banner("Drafted") };
  socket.send({ type: "draft", key: "draft", blocks });
  if (!(await socket.next()).ok) throw new Error("the draft was refused");

  const sizes: number[] = [];
  for (let turn = 1; turn <= times; turn += 1) {
    await sleep(IDLE_MS);
    socket.send({ key: turn, url: previewUrl(SMALL), props: { href: `/${nextTag()}` } });
    if (!(await socket.next()).html?.includes("Drafted")) throw new Error("the draft was lost");
    await publish(server, { blocks: { Other: banner(nextTag()) } });
    const memory = await inspector.liveMemory();
    sizes.push(memory.wasm);
    console.log(`${String(turn).padStart(3)}  ${describe(memory)}`);
  }
  socket.close();

  const growth = Number(sizes.at(-1)) - Number(sizes[0]);
  const [store, channel] = [wakings("Store"), wakings("Channel")];
  const isMet = growth < ALLOWED_GROWTH && Math.min(store, channel) >= times;
  console.log(`Of ${times} turns, the Store was woken in ${store} and the Channel in ${channel}.`);
  console.log(`Wasm memory grew by ${megabytes(growth)}: ${isMet ? "met" : "MISSED"}`);
  process.exitCode = isMet ? 0 : 1;
});
