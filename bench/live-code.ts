// What pushed code and the supervisor's marks cost: CPU for each reply, and memory over many swaps.

import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { CodeClient } from "../cli/code/client.ts";
import { packBuild } from "../cli/code/parcel.ts";
import { LOOPBACK } from "../cli/runtime/port.ts";
import { MemoryMarks } from "../cli/runtime/supervisor/memory-marks.ts";
import { startWorkerd, type Workerd } from "../cli/runtime/workerd.ts";
import type { WorkerSpec } from "../cli/runtime/workerd-config.ts";
import { editedBuild } from "../tests/support/edited-build.ts";
import { tempFolder } from "../tests/support/temp-site.ts";
import { prepared } from "./cases/throughput.ts";
import { buildVitrine } from "./harness/builds.ts";
import type { Ask } from "./harness/connection.ts";
import { alternate, median } from "./harness/measure.ts";
import { megabytes } from "./harness/report.ts";
import { positive } from "./harness/run.ts";
import { type Contender, residentBytes, TOKEN } from "./harness/server.ts";
import { SMALL, WORK, writeBenchSite } from "./harness/site.ts";

/** A replaced build is freed once its line has closed and its object has idled for ten seconds. */
const SETTLE_MS = 15_000;
/** So the pace decides how many builds are loaded at once. */
const SWAP_MS = 1500;

const { values } = parseArgs({
  options: {
    only: { type: "string", default: "" },
    seconds: { type: "string", default: "1" },
    rounds: { type: "string", default: "3" },
    swaps: { type: "string", default: "20" },
  },
});
const pace = {
  seconds: positive("seconds", values.seconds),
  rounds: positive("rounds", values.rounds),
};
const buildDir = await buildVitrine(writeBenchSite(), {});
const servers: Workerd[] = [];

async function start(name: string, spec: Partial<WorkerSpec> = {}): Promise<Contender> {
  const settings = { PUBLIC_PREVIEWS: "true", VITRINE_CODE_TOKEN: TOKEN, ...spec.settings };
  const worker = { buildDir, host: LOOPBACK, port: 0, ...spec, settings };
  const stateDir = tempFolder();
  const server = await startWorkerd({ workers: [worker], stateDir, offline: true }, () => {});
  servers.push(server);
  return { name, url: server.url, pid: server.pid };
}

/** Gives the milliseconds from the end of the upload to the new build's first page. */
async function push({ url }: Contender, edition: number): Promise<number> {
  const parcel = await packBuild(editedBuild(buildDir, (code) => `/*${edition}*/${code}`));
  const client = new CodeClient(url, TOKEN);
  await client.upload(parcel);
  const started = performance.now();
  await client.run(parcel);
  await (await fetch(url)).text();
  return performance.now() - started;
}

async function compare(contenders: Contender[]): Promise<void> {
  const page = WORK.find(({ name }) => name === "page-30") ?? SMALL;
  const asks = (["http", "socket"] as const).flatMap((transport): Ask[] => [
    { work: SMALL, transport, cached: true },
    { work: SMALL, transport, cached: false },
    { work: page, transport, cached: false },
  ]);
  for (const ask of asks) {
    const runners = await Promise.all(contenders.map((contender) => prepared(contender, ask)));
    const costs = Object.entries(await alternate(runners, pace)).map(
      ([name, { cpuMicroseconds }]) => `${name} ${cpuMicroseconds.toFixed(0)}`,
    );
    const name = `${ask.cached ? "cached" : "uncached"}/${ask.transport}/${ask.work.name}`;
    console.log(`${name.padEnd(24)} µs of CPU: ${costs.join(", ")}`);
  }
}

const cases: Record<string, () => Promise<void>> = {
  async marks() {
    const settings = { VITRINE_MARKS: new MemoryMarks().setting };
    await compare([await start("plain"), await start("marked", { settings })]);
  },

  async overhead() {
    const named = await start("pushed, as on Cloudflare", { liveCode: "named" });
    const held = await start("pushed, as under serve", { liveCode: "held" });
    for (const server of [named, held]) await push(server, 0);
    await compare([
      await start("plain"),
      await start("none pushed", { liveCode: "held" }),
      named,
      held,
    ]);
  },

  /** Series of swaps under load. The allocator keeps its peak, so later series show what swaps keep. */
  async swaps() {
    const server = await start("swapped", { liveCode: "held" });
    const swaps = positive("swaps", values.swaps);
    await push(server, 0);
    const runners = await Promise.all(
      (["http", "socket"] as const).map((transport) =>
        prepared(server, { work: SMALL, transport, cached: false }),
      ),
    );
    for (const series of [1, 2, 3, 4]) {
      let [isSwapping, peak] = [true, 0];
      const times: number[] = [];
      // A runner throws at the first reply that is not the expected one.
      const load = Promise.all(runners.map(({ run }) => run(() => isSwapping)));
      for (let swap = 1; swap <= swaps; swap++) {
        const [time] = await Promise.all([push(server, series * swaps + swap), sleep(SWAP_MS)]);
        times.push(time);
        peak = Math.max(peak, residentBytes(server));
      }
      isSwapping = false;
      const replies = (await load).flat().length;
      await sleep(SETTLE_MS);
      console.log(
        `${series * swaps} swaps: ${replies} replies and no failure, ` +
          `${median(times).toFixed(0)} ms for a swap, ${megabytes(peak)} at most, ` +
          `${megabytes(residentBytes(server))} at rest`,
      );
    }
  },
};

for (const [name, run] of Object.entries(cases)) {
  if (!name.includes(values.only)) continue;
  console.log(`\n${name}`);
  await run().finally(() => Promise.all(servers.splice(0).map((server) => server.stop())));
}
