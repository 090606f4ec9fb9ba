// Timed runs, in which contenders take turns.

import { type Ask, exchange, IN_FLIGHT } from "./connection.ts";
import type { Expectation } from "./replies.ts";
import { type Contender, cpuMicroseconds } from "./server.ts";

export interface Pace {
  seconds: number;
  rounds: number;
}

export interface Figures {
  perSecond: number;
  p50Ms: number;
  p99Ms: number;
  cpuMicroseconds: number;
}

export interface Runner {
  contender: Contender;
  /** Gives the milliseconds that each reply took. The first call of `goesOn` starts the clock. */
  run(goesOn: () => boolean): Promise<number[]>;
}

export function quantile(values: number[], share: number): number {
  const sorted = Float64Array.from(values).sort();
  const position = (sorted.length - 1) * share;
  const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
  return (Number(below) + Number(above)) / 2;
}

export function median(values: number[]): number {
  return quantile(values, 0.5);
}

export function loadOf(contender: Contender, ask: Ask, { check }: Expectation): Runner {
  return {
    contender,
    run: (goesOn) =>
      exchange(contender.url, ask, {
        inFlight: IN_FLIGHT,
        goesOn,
        check,
      }),
  };
}

export async function timeOnce({ contender, run }: Runner, seconds: number): Promise<Figures> {
  let [started, cpuBefore] = [0, 0];
  const latencies = await run(() => {
    if (started > 0) return performance.now() < started + seconds * 1000;
    [cpuBefore, started] = [cpuMicroseconds(contender), performance.now()];
    return true;
  });
  const elapsedMs = performance.now() - started;
  return {
    perSecond: (latencies.length * 1000) / elapsedMs,
    p50Ms: median(latencies),
    p99Ms: quantile(latencies, 0.99),
    cpuMicroseconds: (cpuMicroseconds(contender) - cpuBefore) / latencies.length,
  };
}

/** Each round starts with the next contender. Round 0 warms the compilers and is not counted. */
export async function alternate(runners: Runner[], pace: Pace): Promise<Record<string, Figures>> {
  const runs = new Map(runners.map((runner): [Runner, Figures[]] => [runner, []]));
  for (let round = 0; round <= pace.rounds; round += 1) {
    const first = round % runners.length;
    for (const runner of [...runners.slice(first), ...runners.slice(0, first)]) {
      const figures = await timeOnce(runner, pace.seconds);
      if (round > 0) runs.get(runner)?.push(figures);
    }
  }
  const medians = (all: Figures[]): Figures => {
    const of = (field: keyof Figures): number => median(all.map((figures) => figures[field]));
    return {
      perSecond: of("perSecond"),
      p50Ms: of("p50Ms"),
      p99Ms: of("p99Ms"),
      cpuMicroseconds: of("cpuMicroseconds"),
    };
  };
  return Object.fromEntries(
    [...runs].map(([{ contender }, all]) => [contender.name, medians(all)]),
  );
}
