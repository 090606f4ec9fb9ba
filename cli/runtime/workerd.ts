import { type ChildProcess, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { rm, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { fetchFault } from "../network.ts";
import { UserError } from "../user-error.ts";
import { killAtExit } from "./janitor.ts";
import { localUrl } from "./port.ts";
import { type WorkerdSpec, workerdConfig, workerId } from "./workerd-config.ts";

const HEALTH_TIMEOUT_MS = 30_000;
const HEALTH_ATTEMPTS = 9;
const KEPT_LOG_LINES = 20;

export interface Workerd {
  pid: number;
  /** The address of the first Worker. */
  url: string;
  urls: string[];
  /** Resolves with the signal or status that ended the process. */
  exited: Promise<string>;
  /** Lets requests finish for up to `graceMs`, then sends SIGKILL. */
  stop(graceMs?: number): Promise<void>;
}

export type LogSink = (line: string, stream: "stdout" | "stderr") => void;

/** Runs builds on plain workerd. Resolves once each answers `/health` with 200. */
export async function startWorkerd(spec: WorkerdSpec, log: LogSink): Promise<Workerd> {
  // workerd finds embedded files relative to its config, which must therefore share their drive.
  const configDir = spec.workers[0].buildDir;
  const configFile = join(configDir, `${randomUUID()}.capnp`);
  const { text, env } = workerdConfig(spec, configDir);
  await writeFile(configFile, text);

  const binary: string = createRequire(import.meta.url)("workerd").default;
  // workerd counts the Worker Loader and `unsafeEval` as experimental.
  const isExperimental = spec.workers.some(({ canEval, liveCode }) => canEval || liveCode);
  const flags = isExperimental ? ["--experimental"] : [];
  const child = spawn(binary, ["serve", configFile, "--control-fd=3", ...flags], {
    stdio: ["ignore", "pipe", "pipe", "pipe"],
    env: { ...process.env, ...env, NO_COLOR: "1" },
    detached: spec.isDetached,
    windowsHide: true,
  });
  const exited = watchExit(child);
  const recentLines = forwardLogs(child, log);
  const stop = async (graceMs = 0): Promise<void> => {
    child.kill(graceMs > 0 ? "SIGTERM" : "SIGKILL");
    const deadline = setTimeout(() => child.kill("SIGKILL"), graceMs);
    await exited;
    clearTimeout(deadline);
  };

  const abandoned = new AbortController();
  const ready = async (): Promise<string[]> => {
    const ports = await readPorts(child.stdio[3] as Readable, spec.workers.length);
    const urls = spec.workers.map(({ host }, index) => localUrl(host, ports[index] ?? 0));
    for (const url of urls) await waitUntilHealthy(url, abandoned.signal);
    return urls;
  };
  try {
    const outcome = await Promise.race([ready(), exited]);
    if (typeof outcome === "string") throw startError(spec, outcome, recentLines);
    return { pid: child.pid ?? 0, url: outcome[0] ?? "", urls: outcome, exited, stop };
  } catch (error) {
    abandoned.abort();
    await stop();
    throw error;
  } finally {
    await rm(configFile, { force: true });
  }
}

function watchExit(child: ChildProcess): Promise<string> {
  if (child.pid) child.once("exit", killAtExit(child.pid));
  return new Promise((resolve) => {
    child.once("error", (error) => resolve(error.message));
    child.once("close", (status, signal) => resolve(signal ?? `status ${status}`));
  });
}

/** Returns a live list of the last lines. */
function forwardLogs(child: ChildProcess, log: LogSink): string[] {
  const recent: string[] = [];
  for (const stream of ["stdout", "stderr"] as const) {
    createInterface({ input: child[stream] as Readable }).on("line", (line) => {
      if (recent.push(line) > KEPT_LOG_LINES) recent.shift();
      log(line, stream);
    });
  }
  return recent;
}

function readPorts(control: Readable, socketCount: number): Promise<(number | undefined)[]> {
  const ports = new Map<string, number>();
  return new Promise((resolve) => {
    createInterface({ input: control }).on("line", (line) => {
      const { event, socket, port } = JSON.parse(line);
      if (event === "listen") ports.set(socket, port);
      if (ports.size < socketCount) return;
      resolve(Array.from({ length: socketCount }, (_, index) => ports.get(workerId(index))));
    });
  });
}

async function waitUntilHealthy(url: string, abandoned: AbortSignal): Promise<void> {
  const deadline = AbortSignal.timeout(HEALTH_TIMEOUT_MS);
  let answer = "no answer";
  for (let attempt = 0; attempt < HEALTH_ATTEMPTS && !deadline.aborted; attempt += 1) {
    try {
      const response = await fetch(`${url}/health`, { signal: deadline });
      answer = `${response.status} ${(await response.text()).slice(0, 500)}`;
      if (response.ok) return;
      // The engine answers once it has tried to load. Only a 503 may pass with another try.
      if (response.status !== 503) break;
    } catch (error) {
      if (!deadline.aborted) answer = fetchFault(error);
    }
    await sleep(10 * 2 ** attempt, undefined, { signal: abandoned });
  }
  throw new UserError(`The Worker did not become healthy. /health gives: ${answer}`);
}

function startError(spec: WorkerdSpec, ending: string, lines: string[]): UserError {
  if (lines.some((line) => /Address already in use|Only one usage of each socket/i.test(line))) {
    const ports = spec.workers.map(({ port }) => port).join(" or ");
    return new UserError(`Port ${ports} is in use. Choose another with --port.`);
  }
  const cause = lines.find((line) => /error|exception/i.test(line)) ?? lines[0];
  return new UserError(`workerd ended while starting (${ending})${cause ? `: ${cause}` : "."}`);
}
