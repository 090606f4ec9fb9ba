// CPU profiles of Vitrine, in the format that Chrome's DevTools and speedscope open.

import { mkdirSync, writeFileSync } from "node:fs";
import type { Profiler } from "node:inspector";
import { join } from "node:path";
import { Inspector } from "./inspector.ts";
import { type Runner, timeOnce } from "./measure.ts";
import type { Run } from "./run.ts";
import { launch, type Server, withServer } from "./server.ts";

const LISTED = 15;

/** With `--profile`, runs a case again on a server of its own, so that no timed run is slowed. */
export async function profileCase(
  run: Run,
  name: string,
  prepare: (server: Server) => Promise<Runner>,
): Promise<void> {
  const { profileDir, pace } = run;
  if (!profileDir) return;
  await withServer(launch("vitrine", run.buildDir, { inspect: true }), async (server) => {
    const runner = await prepare(server);
    await timeOnce(runner, pace.seconds);
    const inspector = await Inspector.attach(server);
    const profile = await inspector.profile(() => timeOnce(runner, pace.seconds * pace.rounds));
    const file = join(profileDir, `${name.replaceAll("/", "-")}.cpuprofile`);
    mkdirSync(profileDir, { recursive: true });
    writeFileSync(file, JSON.stringify(profile));
    run.report.note([`Self time, of ${file}:`, ...topSelfTime(profile)].join("\n"));
  });
}

function topSelfTime({ nodes, samples = [] }: Profiler.Profile): string[] {
  const labels = new Map(
    nodes.map(({ id, callFrame: { functionName, url, lineNumber, columnNumber } }) => {
      const place = url.endsWith(".js") ? ` ${url}:${lineNumber + 1}:${columnNumber + 1}` : "";
      return [id, `${functionName.slice(0, 140) || "(anonymous)"}${place}`];
    }),
  );
  const hits = new Map<string | undefined, number>();
  for (const id of samples) hits.set(labels.get(id), (hits.get(labels.get(id)) ?? 0) + 1);
  return [...hits]
    .sort(([, a], [, b]) => b - a)
    .slice(0, LISTED)
    .map(([label, n]) => `${((n / samples.length) * 100).toFixed(1).padStart(7)}%  ${label}`);
}
