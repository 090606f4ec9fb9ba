// Strains every parser and per-request loop. bench/README.md says what is measured and flagged.

import { parseArgs } from "node:util";
import { buildVitrine } from "./harness/builds.ts";
import { BODIES } from "./hostile/bodies.ts";
import type { Case } from "./hostile/case.ts";
import { PUBLISHES } from "./hostile/decofiles.ts";
import { HEADS } from "./hostile/heads.ts";
import { read } from "./hostile/reading.ts";
import { REFERENCES } from "./hostile/references.ts";
import { ROUTING } from "./hostile/routing.ts";
import { writeHostileSite } from "./hostile/site.ts";
import { SOCKETS } from "./hostile/sockets.ts";
import { describe, faultsOf, growsTooFast, HEADING, type Result } from "./hostile/verdict.ts";

const { values } = parseArgs({
  options: { only: { type: "string", default: "" }, engine: { type: "string" } },
});
const only = new RegExp(values.only);
const cases = [BODIES, HEADS, REFERENCES, SOCKETS, PUBLISHES, ROUTING]
  .flat()
  .filter(({ name }) => only.test(name));
if (cases.length === 0) throw new Error(`no case's name matches ${only}`);
if (process.platform !== "linux")
  throw new Error("CPU time is read from /proc, so this needs Linux");
const buildDir = await buildVitrine(writeHostileSite(), values);

async function readSizes(subject: Case): Promise<Result> {
  // Compiling would count for much of the smallest size's time, and hide the growth from it.
  const warmUp = Math.ceil(Math.min(...subject.sizes) / 2);
  const readings = await read(buildDir, subject, [warmUp, ...subject.sizes]);
  return { subject, readings: readings.length > 1 ? readings.slice(1) : readings };
}

async function run(subject: Case): Promise<Result> {
  let result = await readSizes(subject);
  // One slow reading may be the machine's doing.
  if (growsTooFast(result)) result = await readSizes(subject);
  const wasStopped = result.readings.at(-1)?.milliseconds === undefined;
  if (!subject.fullSize || wasStopped) return result;
  const [full] = await read(buildDir, subject, [subject.fullSize]);
  return { ...result, full };
}

console.log(HEADING);
let faulty = 0;
for (const subject of cases) {
  const result = await run(subject);
  console.log(describe(result));
  if (faultsOf(result).length > 0) faulty++;
}
console.log(`\n${faulty} of ${cases.length} cases have faults`);
process.exitCode = faulty > 0 ? 1 : 0;
