// No visitor's reply depends on who came before. SHARING_SEED picks other sites and other orders,
// and SHARING_VERBOSE=1 prints every fault and the counts for each way that a value takes.

import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";
import { listen } from "../e2e/support/backend.ts";
import { block, either, page, section, siteBlock, times } from "../e2e/support/blocks.ts";
import { buildOnce, type StartOptions, startBuild } from "../support/prebuilt.ts";
import { Dice } from "./dice.ts";
import { Engine, TOKEN } from "./engine.ts";
import type { Faults } from "./findings.ts";
import { generateSites } from "./generate.ts";
import { NAMED_MATCHERS } from "./sources.ts";
import { Trial } from "./trial.ts";
import { visitorsWith } from "./visitors.ts";

const SEED = process.env.SHARING_SEED ?? "1";
const FRESH_ISOLATES = 24;

const upstream = await listen((request, response) => {
  const { cookie, "user-agent": agent } = request.headers;
  const session = request.url?.endsWith("session.ts") && `session-${randomUUID()}`;
  if (session) response.setHeader("set-cookie", `far=${session}`);
  const answer = session || `${cookie} ${agent}`;
  request.resume().on("end", () => response.end(JSON.stringify(answer)));
});

const env = {
  DECO_RELEASE_RELOAD_TOKEN: TOKEN,
  PUBLIC_PREVIEWS: "true",
  UPSTREAM_URL: upstream,
  VITRINE_RENDER_TIMEOUT_MS: "120000",
};
const build = await buildOnce(fileURLToPath(new URL("site", import.meta.url)));

async function start(options: StartOptions): Promise<[Engine, ...Engine[]]> {
  const server = await startBuild(build, options);
  after(() => server.kill());
  return [new Engine(server.url), ...server.urls.slice(1).map((url) => new Engine(url))];
}

async function stickyCookieOf(engine: Engine, matcher: string): Promise<string> {
  const Home = page("/", section("Shown", { value: either(block(matcher), "yes", "no") }));
  await engine.publish(JSON.stringify({ site: siteBlock(), Home, ...NAMED_MATCHERS }));
  const { headers } = await engine.ask({ path: "/", headers: {} });
  const name = /deco_matcher_[^=]+/.exec(String(headers["set-cookie"]))?.[0];
  assert.ok(name, `${matcher} set no cookie`);
  return name;
}

const [[subject], [reference, ...fresh]] = await Promise.all([
  start({ env }),
  start({ env: { ...env, VITRINE_CACHES: "off" }, others: times(FRESH_ISOLATES, () => ({ env })) }),
]);
const visitors = visitorsWith({
  half: await stickyCookieOf(reference, "Half"),
  sure: await stickyCookieOf(reference, "Sure"),
});
const dice = new Dice(SEED);
const trial = new Trial({ subject, reference, fresh }, visitors, dice);
await trial.run(generateSites(dice));
const { tally, totals } = trial;
if (process.env.SHARING_VERBOSE) console.table(Object.fromEntries(tally.counts));

function assertNone(faults: Faults): void {
  const report = faults.report();
  if (report) assert.fail(`SHARING_SEED=${SEED} fails in ${report}`);
}

function assertEmpty(names: string[], meaning: string): void {
  assert.equal(names.join(", "), "", `SHARING_SEED=${SEED}: ${meaning}: ${names.join(", ")}`);
}

test("every reply equals that of an engine with its caches off", (t) => {
  t.diagnostic(`SHARING_SEED=${SEED}: ${JSON.stringify(totals)}`);
  assertNone(trial.unequal);
  assert.equal(totals.referenceHits, 0, "the reference answered from a cache");
});

test("a sample of replies equal those of isolates that have served nobody", () => {
  assertNone(trial.unequalToFresh);
  assert.equal(totals.fresh, FRESH_ISOLATES);
});

test("a public reply is right for everyone whom its Vary lets an HTTP cache give it to", () => {
  assertNone(trial.wronglyPublic);
  assert.ok(totals.sharedOverHttp > 0, `SHARING_SEED=${SEED}: no reply could be shared`);
});

test("a session that a loader opened is given out once", () => {
  assertNone(trial.reusedSessions);
  assert.ok(totals.sessions > 0, `SHARING_SEED=${SEED}: no session was opened`);
});

test("every flow works, and by every way some visitors get different replies", () => {
  assertNone(trial.broken);
  assertEmpty(tally.lacking("differing"), "all visitors got the same through");
});

test("the caches were in use", () => {
  const inDocuments = ["page", "section fetch", "preview", "cached loader", "keyed loader"];
  assertEmpty(tally.lacking("documentHits", inDocuments), "no document was reused with");
  const inSections = ["section prop", "section with hooks", "variant of a section"];
  assertEmpty(tally.lacking("sectionHits", inSections), "no section was reused with");
  const inLoaders = ["cached loader", "keyed loader", "prop", "ctx.get", "ctx.invoke"];
  assertEmpty(tally.lacking("loaderHits", inLoaders), "no loader's result was reused with");
});
