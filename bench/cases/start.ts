// From starting the process to the first preview over a socket.

import { tempFolder } from "../../tests/support/temp-site.ts";
import { buildPlain } from "../harness/builds.ts";
import { buildFloor } from "../harness/floor.ts";
import { median } from "../harness/measure.ts";
import { takeSamples } from "../harness/replies.ts";
import type { Run } from "../harness/run.ts";
import { launch, withServer } from "../harness/server.ts";
import { BLOCKS } from "../harness/site.ts";

const STARTS_PER_ROUND = 3;

export async function start(run: Run): Promise<void> {
  if (!run.wants("start")) return;
  const [work] = run.work;
  const stateDir = tempFolder();
  const floor = await withServer(launch("vitrine", run.buildDir, { stateDir }), ({ url }) =>
    buildFloor(url, [work]),
  );
  const entrants: { name: string; buildDir: string; stateDir?: string }[] = [
    { name: "empty store", buildDir: run.buildDir },
    { name: "filled store", buildDir: run.buildDir, stateDir },
    { name: "floor", buildDir: floor },
  ];
  if (run.isGenerated) {
    entrants.push({ name: "baseline", buildDir: await buildPlain("baseline", BLOCKS) });
  }

  const timings = new Map(entrants.map(({ name }): [string, number[]] => [name, []]));
  for (let round = 0; round < run.pace.rounds * STARTS_PER_ROUND; round += 1) {
    for (const { name, buildDir, stateDir } of entrants) {
      await withServer(launch(name, buildDir, { stateDir }), async ({ url, spawnedAt }) => {
        await takeSamples(url, { work, transport: "socket", cached: true }, 1);
        timings.get(name)?.push(performance.now() - spawnedAt);
      });
    }
  }
  const ms = Object.fromEntries([...timings].map(([name, all]) => [name, median(all)]));
  const text = Object.entries(ms).map(([name, time]) => `${name} ${time.toFixed(0)} ms`);
  run.report.record("start", ms, text.join(", "));
  for (const name of ["empty store", "filled store"]) {
    run.report.score("start", `start, ${name}`, Number(ms[name]) / Number(ms.floor));
  }
}
