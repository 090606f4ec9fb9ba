// Runs the `vitrine` command from its source, as a user would.

import "./fresh-connections.ts";
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { QUIET_WRANGLER } from "../../cli/build/wrangler-config.ts";
import { packageRoot } from "../../cli/paths.ts";
import { killAtExit } from "../../cli/runtime/janitor.ts";
import { tempFolder } from "./temp-site.ts";

export interface CommandOptions {
  env?: Record<string, string>;
  cwd?: string;
}

export interface Outcome {
  status: number | null;
  stdout: string;
  stderr: string;
}

export interface RunningCommand {
  url: string;
  pid: number;
  /** All that it has printed so far, on both streams. */
  logs(): string;
  exited: Promise<Outcome>;
  /** Sends SIGTERM and waits. */
  stop(): Promise<Outcome>;
  /** Sends SIGKILL to the command and its workerd at once, and waits. */
  kill(): Promise<Outcome>;
}

const TSX = pathToFileURL(createRequire(import.meta.url).resolve("tsx")).href;
const HAS_PROCESS_GROUPS = process.platform !== "win32";

let testCache: string | undefined;

/** The developer's own settings and cache must not reach a test. */
export function testEnv(): NodeJS.ProcessEnv {
  testCache ??= tempFolder();
  const isOurs = /^(VITRINE_|DECO_|PUBLIC_PREVIEWS$|PORT$|NODE_TEST_CONTEXT$)/;
  const inherited = Object.entries(process.env).filter(([name]) => !isOurs.test(name));
  return { ...Object.fromEntries(inherited), ...QUIET_WRANGLER, VITRINE_CACHE_DIR: testCache };
}

function launch(
  args: string[],
  { env, cwd }: CommandOptions,
): { child: ChildProcessWithoutNullStreams; output: Outcome; exited: Promise<Outcome> } {
  const main = join(packageRoot, "cli", "main.ts");
  const child = spawn(process.execPath, ["--import", TSX, main, ...args], {
    cwd,
    env: { ...testEnv(), ...env },
    detached: HAS_PROCESS_GROUPS,
  });
  if (child.pid) child.once("exit", killAtExit(child.pid));
  const output: Outcome = { status: null, stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].setEncoding("utf8").on("data", (chunk: string) => {
      output[stream] += chunk;
    });
  }
  const exited = once(child, "close").then(([status]) => ({ ...output, status }));
  return { child, output, exited };
}

/** Runs a command to its end. */
export function vitrine(args: string[], options: CommandOptions = {}): Promise<Outcome> {
  return launch(args, options).exited;
}

/** Starts a server, offline and on a free port unless `args` names one. Resolves once it serves. */
export async function startServer(
  command: "dev" | "serve",
  site: string,
  options: CommandOptions & { args?: string[]; mayDownload?: boolean } = {},
): Promise<RunningCommand> {
  const offline = options.mayDownload ? [] : ["--offline"];
  const args = [command, site, ...offline, "--port", "0", ...(options.args ?? [])];
  const { child, output, exited } = launch(args, options);
  const url = await new Promise<string>((resolve, reject) => {
    child.stdout.on("data", () => {
      const address = / at (http:\S+)\n/.exec(output.stdout)?.[1];
      if (address) resolve(address);
    });
    void exited.then(({ stderr }) => reject(new Error(`vitrine ${command} ended:\n${stderr}`)));
  });
  const pid = child.pid as number;
  return {
    url,
    pid,
    logs: () => output.stdout + output.stderr,
    exited,
    stop() {
      child.kill("SIGTERM");
      return exited;
    },
    kill() {
      const isRunning = child.exitCode === null && child.signalCode === null;
      if (isRunning) process.kill(HAS_PROCESS_GROUPS ? -pid : pid, "SIGKILL");
      return exited;
    },
  };
}
