// Plain workerd, configured as `vitrine serve` does it. The command's own runner is not used, since
// it waits for /health, which would spoil a cold start, and has no inspector.

import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { killAtExit } from "../../cli/runtime/janitor.ts";
import { LOOPBACK } from "../../cli/runtime/port.ts";
import { type WorkerdSpec, workerdConfig, workerId } from "../../cli/runtime/workerd-config.ts";
import { bearer } from "../../tests/support/client.ts";
import { tempFolder } from "../../tests/support/temp-site.ts";

export const TOKEN: string = randomUUID();

const WORKERD: string = createRequire(import.meta.url)("workerd").default;
const SETTINGS = {
  VITRINE_OFFLINE: "true",
  PUBLIC_PREVIEWS: "true",
  DECO_RELEASE_RELOAD_TOKEN: TOKEN,
};
/** /proc counts in hundredths of a second, whatever the kernel's own tick. */
const TICK_MICROSECONDS = 10_000;

/** Something that answers requests. A peer has no process of ours. */
export interface Contender {
  name: string;
  url: string;
  pid?: number;
}

export interface Server extends Contender {
  pid: number;
  /** The addresses of its other isolates. */
  otherUrls: string[];
  inspectorUrl: string;
  /** On the clock of `performance.now()`. */
  spawnedAt: number;
  stop(): Promise<void>;
}

export interface LaunchOptions {
  stateDir?: string;
  /** The inspector slows the isolate, so no timed run has it. */
  inspect?: boolean;
  /** How many more isolates run the same build, on the first one's Store. */
  others?: number;
  log?(line: string): void;
}

/** Resolves as soon as the server listens. */
export async function launch(
  name: string,
  buildDir: string,
  { stateDir = tempFolder(), inspect = false, others = 0, log }: LaunchOptions = {},
): Promise<Server> {
  const worker = { buildDir, settings: SETTINGS, host: LOOPBACK, port: 0 };
  const workers: WorkerdSpec["workers"] = [worker, ...Array(others).fill(worker)];
  const { text, env } = workerdConfig({ workers, stateDir, offline: true }, buildDir);
  const config = join(buildDir, `${randomUUID()}.capnp`);
  writeFileSync(config, text);

  const flags = ["--control-fd=3", ...(inspect ? [`--inspector-addr=${LOOPBACK}:0`] : [])];
  const spawnedAt = performance.now();
  const child = spawn(WORKERD, ["serve", config, ...flags], {
    stdio: ["ignore", "pipe", "pipe", "pipe"],
    env: { ...process.env, ...env },
  });
  const exited = once(child, "exit");
  const pid = child.pid as number;
  child.once("exit", killAtExit(pid));
  let lastLine = "";
  for (const input of [child.stdout, child.stderr] as Readable[]) {
    createInterface({ input }).on("line", (line) => {
      lastLine = line;
      log?.(line);
    });
  }

  const ports = new Map<string, number>();
  for await (const line of createInterface({ input: child.stdio[3] as Readable })) {
    const { event, socket, port } = JSON.parse(line);
    ports.set(event === "listen" ? socket : event, port);
    if (ports.size < workers.length + Number(inspect)) continue;
    const urlOf = (index: number) => `http://${LOOPBACK}:${ports.get(workerId(index))}`;
    return {
      name,
      pid,
      spawnedAt,
      url: urlOf(0),
      otherUrls: Array.from({ length: others }, (_, index) => urlOf(index + 1)),
      inspectorUrl: `ws://${LOOPBACK}:${ports.get("listen-inspector")}/${workerId(0)}`,
      async stop() {
        child.kill("SIGKILL");
        await exited;
      },
    };
  }
  throw new Error(`workerd did not start for ${name}: ${lastLine}`);
}

export async function withServer<T>(
  starting: Promise<Server>,
  use: (server: Server) => Promise<T>,
): Promise<T> {
  const server = await starting;
  try {
    return await use(server);
  } finally {
    await server.stop();
  }
}

/** Publishes a whole map or a delta. */
export async function publish({ url }: Contender, decofile: object): Promise<void> {
  const body = JSON.stringify(decofile);
  const response = await fetch(`${url}/.decofile`, {
    method: "POST",
    headers: bearer(TOKEN),
    body,
  });
  const answer = await response.text();
  if (!response.ok) throw new Error(`a publish answered ${response.status}: ${answer}`);
}

function procFile({ pid }: Contender, name: string): string {
  return pid && process.platform === "linux" ? readFileSync(`/proc/${pid}/${name}`, "utf8") : "";
}

/** User and system time of all threads. NaN for a peer, and off Linux. */
export function cpuMicroseconds(contender: Contender): number {
  const fields = procFile(contender, "stat").split(") ")[1]?.split(" ");
  return (Number(fields?.[11]) + Number(fields?.[12])) * TICK_MICROSECONDS;
}

/** Time on the thread that runs every isolate, fine enough for one request. NaN off Linux. */
export function isolateMilliseconds(server: Server): number {
  return Number.parseInt(procFile(server, "schedstat"), 10) / 1e6;
}

/** NaN for a peer, and off Linux. */
export function residentBytes(contender: Contender): number {
  return Number(/VmRSS:\s*(\d+)/.exec(procFile(contender, "status"))?.[1]) * 1024;
}
