// The benchmark. bench/README.md says what it measures, and how it is kept fair.

import { parseArgs } from "node:util";
import { growth, largeDecofile, size } from "./cases/memory.ts";
import { realSite } from "./cases/real-site.ts";
import { scale } from "./cases/scale.ts";
import { start } from "./cases/start.ts";
import { throughput } from "./cases/throughput.ts";
import { buildVitrine } from "./harness/builds.ts";
import { chooseWork } from "./harness/choose-work.ts";
import { Report } from "./harness/report.ts";
import { positive, type Run } from "./harness/run.ts";
import { launch, withServer } from "./harness/server.ts";
import { WORK, writeBenchSite } from "./harness/site.ts";

const HELP = `Usage: npm run bench -- [options]

  --only REGEX      Run the cases whose names match: (cached|uncached)/(socket|http)/WORK,
                    11mb/render, 11mb/draft, start, memory/11mb, memory/growth, size,
                    and with --site, site/sections, site/page-edit and site/library.
                    WORK is small, 16kb, shelf-100kb, page-30, page-edit, page-live or rust-16kb
  --seconds N       Length of each contender's turn. Default: 1
  --rounds N        Turns that count, after one that warms up. Default: 3
  --previews N      Previews over which memory/growth is measured. Default: 100000
  --site DIR        Use this site, offline, instead of the generated one
  --map PREFIX=DIR  Take imports that start with PREFIX from DIR. Repeatable
  --engine DIR      Use a custom build of the Rust engine
  --peer URL        Add a running deco, or another Vitrine, that serves the same site
  --profile DIR     Save a CPU profile of Vitrine for each timed case, and list its top functions
  --json            Print the figures as JSON, and the text on standard error`;

const { values } = parseArgs({
  options: {
    only: { type: "string", default: "" },
    seconds: { type: "string", default: "1" },
    rounds: { type: "string", default: "3" },
    previews: { type: "string", default: "100000" },
    site: { type: "string" },
    map: { type: "string", multiple: true },
    engine: { type: "string" },
    peer: { type: "string" },
    profile: { type: "string" },
    json: { type: "boolean", default: false },
    help: { type: "boolean", short: "h" },
  },
});
if (values.help) {
  console.log(HELP);
  process.exit(0);
}

const only = new RegExp(values.only);
const pace = {
  seconds: positive("seconds", values.seconds),
  rounds: Math.ceil(positive("rounds", values.rounds)),
};
const previews = positive("previews", values.previews);
const buildDir = await buildVitrine(values.site ?? writeBenchSite(), values);
const run: Run = {
  buildDir,
  isGenerated: !values.site,
  work: values.site
    ? await withServer(launch("vitrine", buildDir), ({ url }) => chooseWork(url))
    : WORK,
  pace,
  previews,
  peerUrl: values.peer && new URL(values.peer).origin,
  profileDir: values.profile,
  wants: (name) => only.test(name),
  report: new Report(values.json),
};

if (values.site) run.report.note(run.work.map((work) => `${work.name}: ${work.block}`).join("\n"));
for (const measure of [throughput, realSite, scale, start, largeDecofile, growth, size])
  await measure(run);
run.report.finish();
