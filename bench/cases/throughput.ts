// Each work, over each transport, cached and uncached: Vitrine beside the floor and the baseline.

import { buildPlain } from "../harness/builds.ts";
import type { Ask } from "../harness/connection.ts";
import { buildFloor } from "../harness/floor.ts";
import { alternate, loadOf, type Runner } from "../harness/measure.ts";
import { profileCase } from "../harness/profile.ts";
import { expectationOf, markupOf } from "../harness/replies.ts";
import { megabytes, type TargetName } from "../harness/report.ts";
import type { Run } from "../harness/run.ts";
import { type Contender, launch, residentBytes, type Server } from "../harness/server.ts";
import { BLOCKS } from "../harness/site.ts";

const UNCACHED_TARGETS: Record<string, TargetName> = {
  small: "small",
  "page-30": "page",
  "page-edit": "pagePart",
  "page-live": "pagePart",
  "rust-16kb": "rust",
};

interface Field {
  vitrine: Server;
  floor: Server;
  baseline?: Server;
}

function nameOf({ work, transport, cached }: Ask): string {
  return `${cached ? "cached" : "uncached"}/${transport}/${work.name}`;
}

export async function throughput(run: Run): Promise<void> {
  const asks = [true, false]
    .flatMap((cached) =>
      (["socket", "http"] as const).flatMap((transport) =>
        run.work.map((work): Ask => ({ work, transport, cached })),
      ),
    )
    .filter((ask) => run.wants(nameOf(ask)) && !(ask.cached && ask.work.isOnlyUncached));
  if (asks.length === 0) return;

  const servers: Server[] = [];
  const start = async (name: string, buildDir: string): Promise<Server> => {
    const server = await launch(name, buildDir);
    servers.push(server);
    return server;
  };
  try {
    const vitrine = await start("vitrine", run.buildDir);
    const field: Field = {
      vitrine,
      floor: await start("floor", await buildFloor(vitrine.url, run.work)),
    };
    if (run.isGenerated)
      field.baseline = await start("baseline", await buildPlain("baseline", BLOCKS));
    for (const ask of asks) await runCase(run, field, ask);

    const sizes = servers.map((server): [string, number] => [server.name, residentBytes(server)]);
    const text = sizes.map(([name, bytes]) => `${name} ${megabytes(bytes)}`).join(", ");
    run.report.record("resident", Object.fromEntries(sizes), `whole processes by now: ${text}`);
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}

async function runCase(run: Run, { vitrine, floor, baseline }: Field, ask: Ask): Promise<void> {
  const name = nameOf(ask);
  const ours = await expectationOf(vitrine.url, ask);
  if (!ours.isExact && run.isGenerated) throw new Error(`${name}: Vitrine's replies vary`);
  const runners = [
    loadOf(vitrine, ask, ours),
    loadOf(floor, ask, await expectationOf(floor.url, ask, true)),
  ];
  if (baseline && !ask.cached) {
    const theirs = await expectationOf(baseline.url, ask);
    if (markupOf(theirs.sample) !== markupOf(ours.sample)) {
      throw new Error(`${name}: the markup of Vitrine and of the baseline differ`);
    }
    runners.push(loadOf(baseline, ask, theirs));
  }
  if (run.peerUrl) {
    await prepared({ name: "peer", url: run.peerUrl }, ask).then(
      (runner) => runners.push(runner),
      (error: Error) => run.report.note(`\nThe peer sits out ${name}: ${error.message}`),
    );
  }

  const figures = await alternate(runners, run.pace);
  run.report.timed(name, figures, ours.sample.body.length);
  if (!ours.isExact) run.report.note("  Replies vary, so only their size and success are checked.");
  const target = ask.cached ? "cached" : (UNCACHED_TARGETS[ask.work.name] ?? "large");
  run.report.compare(target, name, figures.vitrine, ask.cached ? figures.floor : figures.baseline);
  await profileCase(run, name, (server) => prepared(server, ask));
}

export async function prepared(contender: Contender, ask: Ask): Promise<Runner> {
  return loadOf(contender, ask, await expectationOf(contender.url, ask));
}
