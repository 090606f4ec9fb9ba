// Runs the conformance suites, which are kept outside this repository, each against its own site.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { fail, root, step } from "./run.ts";

const [given, ...wanted] = process.argv.slice(2);
const folder = resolve(given ?? fail("Usage: tsx scripts/conformance.ts FOLDER [SUITE...]"));

/** Each resolves to whether it passed. */
const SUITES: Record<string, () => Promise<boolean>> = {
  protocol: () =>
    serving(join(folder, "site"), (address) => {
      const cases = readdirSync(join(folder, "cases")).map((file) => join(folder, "cases", file));
      return node("--experimental-websocket", join(folder, "run.mjs"), address, ...cases);
    }),

  parity: () =>
    serving(join(folder, "parity/site"), (address) =>
      node(join(folder, "run.mjs"), address, join(folder, "parity/cases.jsonl")),
    ),

  guards: () => node(join(folder, "guards/run.mjs")),

  islands: () =>
    serving(join(folder, "islands/site"), (address) =>
      node(join(folder, "islands/run.mjs"), address),
    ),
};

async function node(...args: string[]): Promise<boolean> {
  // Runners find their packages from the working directory.
  const [status] = await once(
    spawn(process.execPath, args, { stdio: "inherit", cwd: root }),
    "exit",
  );
  return status === 0;
}

async function serving(site: string, run: (address: string) => Promise<boolean>): Promise<boolean> {
  const command = [join(root, "dist/cli/main.js"), "dev", site, "--offline"];
  // The cases name their port in their Host header, so the server can listen on any.
  const server = spawn(process.execPath, [...command, "--port", "0"], {
    stdio: ["ignore", "pipe", "ignore"],
  });
  let address: string | undefined;
  for await (const line of createInterface(server.stdout)) {
    address = /http:\/\/127\.0\.0\.1:\d+/.exec(line)?.[0];
    if (address) break;
  }
  server.stdout.resume();
  try {
    return await run(address ?? fail(`The server did not start. Try: node ${command.join(" ")}`));
  } finally {
    server.kill();
  }
}

for (const name of wanted.length > 0 ? wanted : Object.keys(SUITES)) {
  const suite = SUITES[name] ?? fail(`The suites are ${Object.keys(SUITES).join(", ")}.`);
  step(`Running the ${name} cases`);
  if (!(await suite())) process.exitCode = 1;
}
