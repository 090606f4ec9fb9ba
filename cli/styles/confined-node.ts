// Runs a site's build-time code under Node's permission model, with none of the user's settings.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { text } from "node:stream/consumers";

const TIMEOUT_MS = 120_000;

/** Plugins print to stdout, so the result has a pipe of its own. */
const RUNNER = `
  require("node:stream/consumers").json(process.stdin).then(async ({ program, input }) => {
    const module = { exports: {} };
    new Function("module", "exports", "require", program)(module, module.exports, require);
    return { output: await module.exports(input) };
  }).catch((error) => ({ error: String(error?.message ?? error) })).then((reply) => {
    const pipe = new (require("node:net").Socket)({ fd: 3, readable: false });
    pipe.end(JSON.stringify(reply), () => process.exit());
  });`;

/**
 * `program` is CommonJS that exports a function from text to text. It can read `readable` only, and
 * can neither write files nor start processes.
 */
export async function runConfined(
  program: string,
  input: string,
  readable: string,
  signal?: AbortSignal,
): Promise<string> {
  const isStable = process.allowedNodeEnvironmentFlags.has("--permission");
  const flags = [
    isStable ? "--permission" : "--experimental-permission",
    `--allow-fs-read=${join(readable, "*")}`,
  ];
  const child = spawn(process.execPath, [...flags, "--eval", RUNNER], {
    cwd: readable,
    env: {},
    stdio: ["pipe", "ignore", "ignore", "pipe"],
    timeout: TIMEOUT_MS,
    signal,
    windowsHide: true,
  });
  // A child that ends early is reported below.
  child.stdin?.on("error", () => {}).end(JSON.stringify({ program, input }));
  const [reply, [status]] = await Promise.all([
    text(child.stdio[3] as Readable),
    once(child, "exit"),
  ]);
  if (!reply) {
    const ending = child.killed
      ? `took over ${TIMEOUT_MS / 1000} s`
      : `ended with status ${status}`;
    throw new Error(`it ${ending}`);
  }
  const { output = "", error } = JSON.parse(reply) as { output?: string; error?: string };
  if (error !== undefined) throw new Error(error);
  return output;
}
