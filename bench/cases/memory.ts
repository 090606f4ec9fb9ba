// The isolate's memory, and the size of the module. bench/README.md says what is counted.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { WASM_FILE } from "../../cli/build/layout.ts";
import { type Ask, exchange, IN_FLIGHT } from "../harness/connection.ts";
import { Inspector, type Memory } from "../harness/inspector.ts";
import { expectationOf } from "../harness/replies.ts";
import { megabytes } from "../harness/report.ts";
import type { Run } from "../harness/run.ts";
import { launch, publish, type Server, withServer } from "../harness/server.ts";
import { decofileOf, MB, SMALL } from "../harness/site.ts";

/** Enough of the smallest previews to fill the render cache, and turn it over. */
const FILLING_PREVIEWS = 40_000;

export function describe({ wasm, heap, total }: Memory): string {
  return `${megabytes(total)} (Wasm ${megabytes(wasm)}, heap ${megabytes(heap)})`;
}

function inspected(run: Run, use: (server: Server, inspector: Inspector) => Promise<void>) {
  return withServer(launch("vitrine", run.buildDir, { inspect: true }), async (server) =>
    use(server, await Inspector.attach(server)),
  );
}

export async function largeDecofile(run: Run): Promise<void> {
  const name = "memory/11mb";
  if (!run.isGenerated || !run.wants(name)) return;
  await inspected(run, async (server, inspector) => {
    await publish(server, decofileOf(11 * MB));
    const published = await inspector.memory();
    await expectationOf(server.url, { work: SMALL, transport: "socket", cached: false });
    // Routing reads every page's path.
    const page = await fetch(`${server.url}/collection/1`);
    if (!(await page.text()).includes("Best sellers")) throw new Error("a page did not render");
    const serving = await inspector.memory();
    const live = await inspector.liveMemory();
    const readings = { published, serving, live };
    const text = Object.entries(readings).map(([when, memory]) => `${when}: ${describe(memory)}`);
    run.report.record(name, readings, text.join("\n  "));
    run.report.score("memory", name, Math.max(published.total, serving.total, live.total) / MB);
  });
}

export async function growth(run: Run): Promise<void> {
  const name = "memory/growth";
  if (!run.wants(name)) return;
  await inspected(run, async ({ url }, inspector) => {
    const ask: Ask = { work: run.work[0], transport: "socket", cached: false };
    const { check } = await expectationOf(url, ask);
    const readings: Memory[] = [];
    const read = async (): Promise<void> => void readings.push(await inspector.liveMemory());
    const stages = [FILLING_PREVIEWS, FILLING_PREVIEWS + run.previews];
    await exchange(url, ask, {
      inFlight: IN_FLIGHT,
      goesOn: (sent) => sent < (stages[readings.length] ?? 0),
      check,
      whenIdle: read,
    });
    const [before, after] = readings as [Memory, Memory];
    const text = `caches full: ${describe(before)}\n  ${run.previews} later: ${describe(after)}`;
    run.report.record(name, { previews: run.previews, before, after }, text);
    run.report.score("growth", `${run.previews} previews`, (after.total - before.total) / MB);
  });
}

export async function size(run: Run): Promise<void> {
  if (!run.wants("size")) return;
  const wasm = readFileSync(join(run.buildDir, WASM_FILE));
  const [bytes, gzipped] = [wasm.length, gzipSync(wasm, { level: 9 }).length];
  run.report.record("size", { bytes, gzipped }, `${bytes} bytes, ${gzipped} with gzip -9`);
}
