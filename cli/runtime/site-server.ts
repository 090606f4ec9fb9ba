import { randomBytes } from "node:crypto";
import type { Settings } from "../settings.ts";
import { UserError } from "../user-error.ts";
import { LOOPBACK } from "./port.ts";
import { clearChannels } from "./state-folder.ts";
import { type Launch, Supervisor } from "./supervisor/index.ts";
import { type LogSink, startWorkerd, type Workerd } from "./workerd.ts";
import type { WorkerSpec } from "./workerd-config.ts";

export interface ServerOptions {
  buildDir: string;
  stateDir: string;
  settings: Settings;
  host: string;
  port: number;
  offline: boolean;
  dev: boolean;
  /** Whether it can take the patches of `vitrine dev`. */
  canEval?: boolean;
  /** Whether this machine may publish with no token, for `vitrine dev --write`. */
  writesFiles?: boolean;
  /** The write token of this command. */
  cliToken?: string;
  /** Whether it accepts pushed builds. */
  liveCode?: boolean;
  /** Whether workerd is restarted when it is stuck or bloated. Default: true. */
  isSupervised?: boolean;
  log: LogSink;
}

export function randomToken(): string {
  return randomBytes(32).toString("hex");
}

/** Runs one site's build. */
export async function startSiteServer(options: ServerOptions): Promise<Workerd> {
  const { buildDir, stateDir, host, port, offline, dev, cliToken, log } = options;
  // The engine goes by a request's Host, which a caller from elsewhere could set as it likes.
  if (options.writesFiles && host !== LOOPBACK) {
    throw new UserError(
      `--write takes no token, so it cannot listen on ${host}, only on ${LOOPBACK}.`,
    );
  }
  const settings = {
    ...options.settings,
    ...(dev && { VITRINE_MODE: "dev" }),
    ...(options.writesFiles && { VITRINE_WRITES_FILES: "true" }),
    ...(offline && { VITRINE_OFFLINE: "true" }),
    ...(cliToken && { VITRINE_CLI_TOKEN: cliToken }),
    ...(options.liveCode && { VITRINE_SERVED_AT: String(Date.now()) }),
  };
  const liveCode = options.liveCode ? "held" : undefined;
  const launch: Launch = async (more, earlierPort, log) => {
    await clearChannels(stateDir);
    const worker: WorkerSpec = {
      buildDir,
      settings: { ...settings, ...more },
      host,
      port: earlierPort ?? port,
      liveCode,
      canEval: options.canEval,
    };
    const isDetached = options.writesFiles;
    return startWorkerd({ workers: [worker], stateDir, offline, isDetached }, log);
  };
  if (options.isSupervised === false) return launch({}, undefined, log);
  return Supervisor.start(launch, settings, log);
}
