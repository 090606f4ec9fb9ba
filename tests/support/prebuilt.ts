// Builds once and starts plain workerd as often as a test likes, with no command in between.

import { LOOPBACK } from "../../cli/runtime/port.ts";
import { clearChannels } from "../../cli/runtime/state-folder.ts";
import { startWorkerd, type Workerd } from "../../cli/runtime/workerd.ts";
import type { WorkerSpec } from "../../cli/runtime/workerd-config.ts";
import { vitrine } from "./command.ts";
import { tempFolder } from "./temp-site.ts";

export interface WorkerOptions {
  /** All of the Worker's settings. `VITRINE_MODE: "dev"` opens it. */
  env?: Record<string, string>;
  port?: number;
  liveCode?: WorkerSpec["liveCode"];
}

export interface StartOptions extends WorkerOptions {
  /** Default: a new folder. Pass an earlier server's to restart on its data. */
  stateDir?: string;
  /** More Workers in the same process, each with its own isolate and port, on the same Store. */
  others?: (WorkerOptions & { buildDir?: string })[];
}

export interface RunningBuild extends Workerd {
  stateDir: string;
  logs(): string;
  /** Sends SIGKILL and waits. */
  kill(): Promise<void>;
}

/** Makes the production build of a site, offline, and returns its folder. */
export async function buildOnce(site: string, args: string[] = []): Promise<string> {
  const out = tempFolder();
  const { status, stderr } = await vitrine(["build", site, "--offline", "--out", out, ...args]);
  if (status !== 0) throw new Error(`vitrine build failed:\n${stderr}`);
  return out;
}

export async function startBuild(dir: string, options: StartOptions = {}): Promise<RunningBuild> {
  const { stateDir = tempFolder(), others = [] } = options;
  const worker = ({ env, port = 0, liveCode }: WorkerOptions, buildDir = dir): WorkerSpec => ({
    buildDir,
    settings: { VITRINE_OFFLINE: "true", ...env },
    host: LOOPBACK,
    port,
    liveCode,
  });
  const rest = others.map((other) => worker({ env: options.env, ...other }, other.buildDir));
  const lines: string[] = [];
  await clearChannels(stateDir);
  const workerd = await startWorkerd(
    { workers: [worker(options), ...rest], stateDir, offline: true },
    (line) => lines.push(line),
  );
  return { ...workerd, stateDir, logs: () => lines.join("\n"), kill: () => workerd.stop(0) };
}
