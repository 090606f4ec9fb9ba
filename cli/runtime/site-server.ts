import { randomBytes } from "node:crypto";
import type { Settings } from "../settings.ts";
import { clearChannels } from "./state-folder.ts";
import { type LogSink, startWorkerd, type Workerd } from "./workerd.ts";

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
  /** The write token of this command. */
  cliToken?: string;
  log: LogSink;
}

export function randomToken(): string {
  return randomBytes(32).toString("hex");
}

/** Runs one site's build. */
export async function startSiteServer(options: ServerOptions): Promise<Workerd> {
  const { buildDir, stateDir, host, port, offline, dev, cliToken } = options;
  const settings = {
    ...options.settings,
    ...(dev && { VITRINE_MODE: "dev" }),
    ...(offline && { VITRINE_OFFLINE: "true" }),
    ...(cliToken && { VITRINE_CLI_TOKEN: cliToken }),
  };
  await clearChannels(stateDir);
  return startWorkerd(
    { workers: [{ buildDir, settings, host, port, canEval: options.canEval }], stateDir, offline },
    options.log,
  );
}
