// Runs the user's npm client, so that their registry, proxy and credentials apply.

import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { basename, delimiter, dirname, join } from "node:path";
import { promisify } from "node:util";
import { codeOf } from "../user-error.ts";

const TIMEOUT_MS = 5 * 60_000;

/** npm failed for a reason that no single package is to blame for. */
export class NpmUnavailable extends Error {}

/** Installs the dependencies of the package.json in `dir`. No package's scripts run. */
export async function npmInstall(dir: string): Promise<void> {
  const [command, ...prefix] = npmCommand();
  const flags = ["--ignore-scripts", "--no-audit", "--no-fund", "--no-bin-links"];
  // Settings that an enclosing npm command passes down must not redirect this one.
  const place = ["--prefix", dir, "--global=false", "--dry-run=false", "--loglevel=error"];
  try {
    const args = [...prefix, "install", ...flags, ...place, "--fetch-retries=1"];
    await promisify(execFile)(command, args, { cwd: dir, timeout: TIMEOUT_MS, windowsHide: true });
  } catch (error) {
    throw explain(error as { stderr?: string; killed?: boolean });
  }
}

/** On Windows `npm` is a batch file, which needs a shell; its script does not. */
function npmCommand(): [string, ...string[]] {
  const running = process.env.npm_execpath;
  if (running && basename(running) === "npm-cli.js") return [process.execPath, running];
  if (process.platform !== "win32") return ["npm"];
  const script = [...(process.env.PATH ?? "").split(delimiter), dirname(process.execPath)]
    .map((dir) => join(dir, "node_modules", "npm", "bin", "npm-cli.js"))
    .find(existsSync);
  return script ? [process.execPath, script] : ["npm"];
}

function explain(error: { stderr?: string; killed?: boolean }): Error {
  if (codeOf(error) === "ENOENT") return new NpmUnavailable("the npm command was not found");
  if (error.killed) return new NpmUnavailable(`npm took more than ${TIMEOUT_MS / 60_000} minutes`);
  const lines = (error.stderr ?? "")
    .split(/\r?\n/)
    .map((line) => line.replace(/^npm (error|ERR!)( notarget)?/, "").trim())
    .filter((line) => line && !/^(code|errno|syscall|A complete log) /.test(line));
  const isNetwork = /code (ENOTFOUND|EAI_AGAIN|ECONNREFUSED|ETIMEDOUT|ENETUNREACH)/;
  const Failure = isNetwork.test(error.stderr ?? "") ? NpmUnavailable : Error;
  return new Failure(lines[0] ?? "npm failed without a message");
}
