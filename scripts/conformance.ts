// Replays a folder of conformance cases, which is kept outside this repository, against its site.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { fail, root } from "./run.ts";

const folder = resolve(process.argv[2] ?? fail("Usage: tsx scripts/conformance.ts FOLDER"));
const command = [join(root, "dist/cli/main.js"), "dev", join(folder, "site"), "--offline"];
// The cases name this port in their Host header, so the server can listen on any.
const server = spawn(process.execPath, [...command, "--port", "0"], {
  stdio: ["ignore", "pipe", "ignore"],
});

let address: string | undefined;
for await (const line of createInterface(server.stdout)) {
  address = /http:\/\/127\.0\.0\.1:\d+/.exec(line)?.[0];
  if (address) break;
}
server.stdout.resume();
if (!address) fail(`The server did not start. Try: node ${command.join(" ")}`);

const cases = readdirSync(join(folder, "cases")).map((file) => join(folder, "cases", file));
const runner = ["--experimental-websocket", join(folder, "run.mjs"), address, ...cases];
const [status] = await once(spawn(process.execPath, runner, { stdio: "inherit" }), "exit");
server.kill();
process.exitCode = status ?? 1;
