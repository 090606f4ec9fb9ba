import assert from "node:assert/strict";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { WORKER_FILE } from "../../cli/build/layout.ts";
import { eventually } from "../support/eventually.ts";
import { tempFolder } from "../support/temp-site.ts";
import { startBackend } from "./support/backend.ts";
import { block, box, json, loader, PAGE, section, text } from "./support/blocks.ts";
import { errorsIn, shown } from "./support/html.ts";
import { buildSite, type Site, startSite } from "./support/site.ts";
import { LINE, LOADERS, SECTIONS, SPINNERS } from "./support/spinners.ts";

const HURRIED = { VITRINE_RENDER_TIMEOUT_MS: "300" };
const build = await buildSite(SPINNERS);
const endpoint = await startBackend();

/** As on Cloudflare, where time passes only during I/O. */
function withStillClock(dir: string): string {
  const copy = tempFolder();
  cpSync(dir, copy, { recursive: true });
  const clock = `{
    const { now } = Date, { setTimeout } = globalThis;
    let time = now();
    Date.now = performance.now = () => time;
    globalThis.setTimeout = (work, ms) => setTimeout(() => { time = now(); work(); }, ms);
  }`;
  writeFileSync(join(copy, WORKER_FILE), clock + readFileSync(join(dir, WORKER_FILE), "utf8"));
  return copy;
}

/** Previews it between two siblings, and gives the message of its failure. */
async function stopped(site: Site, spinner: object): Promise<string> {
  const socket = await site.socket();
  const sections = [text("before"), spinner, json(loader("counts", { to: 500 }))];
  const { html, error } = await socket.show(block(PAGE, { sections }));
  assert.deepEqual(errorsIn(html), ["timeout"]);
  assert.deepEqual(shown(html), ["before", "500"]);
  assert.deepEqual(shown((await socket.show(text("later"))).html), ["later"]);
  socket.raw.terminate();
  return error?.message ?? "";
}

const moving = await startSite(HURRIED, build);
const still = await startSite(HURRIED, withStillClock(build));
const patient = await startSite({}, build);

for (const [clock, site] of Object.entries({ moving, still })) {
  describe(`with a ${clock} clock, spinning costs one section and names its place`, () => {
    test("the top level of a module, each time that it is asked for", async () => {
      for (let time = 0; time < 2; time++) {
        assert.match(await stopped(site, section("OnLoad")), /sections\/OnLoad\.tsx:1:1: /);
      }
    });

    for (const name of Object.keys(SECTIONS)) {
      // One turn takes far longer than its fuel says, which only a clock can tell.
      const isSlow = ["overflow", "components", "getter", "conversion", "fields"].includes(name);
      if (site === still && isSlow) continue;
      test(`a section: ${name}`, async () => {
        const message = await stopped(site, section(`spin/${name}`));
        assert.match(message, new RegExp(`sections/spin/${name}\\.tsx:${LINE}:\\d+: `));
      });
    }

    for (const name of Object.keys(LOADERS)) {
      test(`a loader: ${name}`, async () => {
        const message = await stopped(site, text(loader(`spin/${name}`)));
        assert.match(message, new RegExp(`loaders/spin/${name}\\.ts:${LINE}:\\d+: `));
      });
    }
  });
}

test("a loop with a heavy body is stopped by the clock", async () => {
  assert.match(await stopped(moving, section("Heavy")), /sections\/Heavy\.tsx:2:28: this loop/);
});

test("a stopped loader also fails a section that only serialises its value", async () => {
  await stopped(moving, json(loader("spin/awaits")));
});

test("a child that spins spares its parent, and may still run with other props", async () => {
  const children = [section("spin/step"), section("spin/step"), section("spin/step", { step: 1 })];
  const html = await moving.show(box(...children));
  assert.deepEqual(errorsIn(html), ["timeout", "timeout"]);
  assert.deepEqual(shown(html), ["45"]);
});

test("a `finally` still cleans up", async () => {
  // The time for that is a share of the limit, and of a short one a single pause can take it all.
  await stopped(patient, section("Locks", { spins: true }));
  assert.deepEqual(shown(await patient.show(section("Locks"))), ["free"]);
});

test("a sibling that waits for I/O gets the time that the spin took", async () => {
  const fetched = json(loader("fetched", { url: endpoint().url }));
  // The fetch has to be answered within the limit.
  const site = await startSite({ VITRINE_RENDER_TIMEOUT_MS: "4000" }, build);
  const html = await site.html(await site.publishPage(fetched, text(loader("spin/awaits"))));
  assert.deepEqual(errorsIn(html), ["timeout"]);
  assert.deepEqual(shown(html), ['"call 1"']);
});

test("a preview has less time than a visitor", async () => {
  const slow = text(loader("busy", { ms: 2600 }));
  assert.match(await stopped(patient, slow), /loaders\/busy\.ts:3:/);
  assert.deepEqual(shown(await patient.html(await patient.publishPage(slow))), ["done"]);
});

test("a preview does not break a module that is slow to load", async () => {
  await patient.show(section("SlowToLoad"));
  const path = await patient.publishPage(section("SlowToLoad"));
  assert.deepEqual(shown(await patient.html(path)), ["loaded"]);
});

test("code that no call leads to has the render's time", async () => {
  const { body } = await moving.get("/live/invoke/site/loaders/serialises.ts");
  await eventually(() =>
    assert.match(body + moving.server.logs(), /serialises\.ts:1:\d+: .*the limit is 300 ms/),
  );
});

test("the time starts anew at each wait for I/O", async () => {
  const html = await patient.show(json(loader("busy", { ms: 130, times: 20 })));
  assert.deepEqual(shown(html), ['"done"']);
});

test("VITRINE_SPIN_GUARDS=off lets code run on", async () => {
  const site = await startSite({ VITRINE_SPIN_GUARDS: "off" }, build);
  assert.deepEqual(shown(await site.show(json(loader("busy", { ms: 2600 })))), ['"done"']);
});

test("an island that spins as it loads does not fail the section that caused the load", async () => {
  const site = await startSite(HURRIED, await buildSite({ "islands/OnLoad.tsx": "for (;;);" }));
  assert.deepEqual(shown(await site.show(text("spared"))), ["spared"]);
});
