import { spawn } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { warn } from "../terminal.ts";

/** How Cloudflare's API refuses a CPU limit on the Free plan. */
const NO_LIMIT_ON_THIS_PLAN = /\[code: 100328\]/;

export interface WranglerOutcome {
  status: number | string;
  /** What it printed to stderr. */
  errors: string;
}

export async function runWrangler(
  args: string[],
  env: NodeJS.ProcessEnv,
): Promise<WranglerOutcome> {
  const root = dirname(createRequire(import.meta.url).resolve("wrangler/package.json"));
  const script = join(root, "bin", "wrangler.js");
  const child = spawn(process.execPath, [script, ...args], {
    stdio: ["inherit", "inherit", "pipe"],
    env,
  });
  let errors = "";
  child.stderr.setEncoding("utf8").on("data", (text: string) => {
    errors += text;
    process.stderr.write(text);
  });
  const [status, signal] = await once(child, "close");
  return { status: status ?? signal, errors };
}

/** Deploys with a CPU limit, and again without it if the account's plan allows none. */
export async function withinPlan(
  cpuLimitMs: number | undefined,
  deploy: (cpuLimitMs: number | undefined) => Promise<WranglerOutcome>,
): Promise<WranglerOutcome> {
  const outcome = await deploy(cpuLimitMs);
  if (!cpuLimitMs || outcome.status === 0 || !NO_LIMIT_ON_THIS_PLAN.test(outcome.errors)) {
    return outcome;
  }
  warn("This account's plan allows no CPU limit. Deploying without one.");
  return deploy(undefined);
}
