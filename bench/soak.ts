// Steady mixed traffic for some minutes. Every message must be answered once, in flat memory.

import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { Agent, setGlobalDispatcher } from "undici";
import { fetchFault } from "../cli/network.ts";
import { describe } from "./cases/memory.ts";
import { buildVitrine } from "./harness/builds.ts";
import { exchange, fetchPath, IN_FLIGHT, nextTag, openSocket } from "./harness/connection.ts";
import { Inspector } from "./harness/inspector.ts";
import { median } from "./harness/measure.ts";
import { expectationOf } from "./harness/replies.ts";
import { megabytes } from "./harness/report.ts";
import { positive } from "./harness/run.ts";
import { launch, publish, residentBytes, withServer } from "./harness/server.ts";
import { banner, MB, SMALL, times, WORK, type Work, writeBenchSite } from "./harness/site.ts";
import { PUBLISHED, SoakSocket, Tally } from "./harness/soak-socket.ts";

const SOCKETS = 50;
const MESSAGE_EVERY_MS = 100;
const FETCHERS = 4;
const FETCH_EVERY_MS = 40;
const READINGS = 21;
const DRAIN_MS = 30_000;
const ALLOWED_GROWTH = 2 * MB;
/** Enough of the 16 KB section to fill the render cache before the clock starts. */
const FILLING_PREVIEWS = 2000;

const { values } = parseArgs({
  options: { minutes: { type: "string", default: "10" }, engine: { type: "string" } },
});
const durationMs = positive("minutes", values.minutes) * 60_000;
const buildDir = await buildVitrine(writeBenchSite(), values);

// workerd closes a connection that has idled for 5 s, even as a request is sent on it.
setGlobalDispatcher(new Agent({ pipelining: 0 }));

// A server that hangs must not keep the soak running. Its process ends with this one.
const overdue = (): never => {
  console.error("MISSED: the server stopped answering");
  process.exit(1);
};
setTimeout(overdue, durationMs + 6 * DRAIN_MS).unref();

// The engine logs each broken message, as JSON. Anything else is workerd's own complaint.
const log = (line: string): void => {
  if (/^workerd\/.*error/.test(line)) console.error(line.slice(0, 300));
};

await withServer(launch("vitrine", buildDir, { inspect: true, log }), async (server) => {
  const { url } = server;
  const inspector = await Inspector.attach(server);
  const publishNext = () => publish(server, { blocks: { [PUBLISHED]: banner(nextTag()) } });
  await publishNext();
  const ask = { work: WORK[1] ?? SMALL, transport: "socket", cached: false } as const;
  const { check } = await expectationOf(url, ask);
  await exchange(url, ask, { inFlight: IN_FLIGHT, goesOn: (n) => n < FILLING_PREVIEWS, check });

  const tally = new Tally();
  const http = { fetches: 0, publishes: 0, failed: 0 };
  const totals: number[] = [];
  const sockets = await Promise.all(
    times(SOCKETS, async (index) => new SoakSocket(await openSocket(url), tally, index)),
  );

  const started = performance.now();
  let pause: Promise<void> | undefined;
  const every = async (ms: number, act: () => unknown): Promise<void> => {
    let due = started + Math.random() * ms;
    for (; due < started + durationMs; due = Math.max(due + ms, performance.now())) {
      await sleep(Math.max(0, due - performance.now()));
      await pause;
      await act();
    }
  };
  const counted = (kind: "fetches" | "publishes", act: () => Promise<void>) => () => {
    http[kind] += 1;
    return act().catch((error: Error) => {
      if (++http.failed <= 10) console.error(`Unexpected: ${kind}: ${fetchFault(error)}`);
    });
  };
  const fetchNext = async (): Promise<void> => {
    const [work, tag] = [WORK[http.fetches % WORK.length] as Work, nextTag()];
    const response = await fetch(url + fetchPath(work, tag));
    const html = await response.text();
    if (!response.ok || (work.showsTag && !html.includes(tag)) || html.includes(" data-error=")) {
      throw new Error(`a fetch answered ${response.status}: ${html.slice(0, 200)}`);
    }
  };
  const missing = (): number => sockets.reduce((sum, { owed }) => sum + owed, 0);
  const drained = async (patienceMs: number): Promise<void> => {
    const giveUpAt = performance.now() + patienceMs;
    while (missing() > 0 && performance.now() < giveUpAt) await sleep(10);
  };
  const readMemory = async (): Promise<void> => {
    const memory = await inspector.liveMemory();
    totals.push(memory.total);
    const seconds = ((performance.now() - started) / 1000).toFixed(0).padStart(5);
    const resident = megabytes(residentBytes(server));
    console.log(`${seconds} s  ${tally.sent} sent, ${describe(memory)}, resident ${resident}`);
  };
  await Promise.all([
    ...sockets.map((socket) => every(MESSAGE_EVERY_MS, () => socket.sendNext())),
    ...times(FETCHERS, () => every(FETCH_EVERY_MS, counted("fetches", fetchNext))),
    every(1000, counted("publishes", publishNext)),
    // Traffic rests meanwhile, or a reading would count what was allocated after its collection.
    every(durationMs / READINGS, () => {
      pause = drained(1000).then(readMemory);
      return pause;
    }),
  ]);

  await drained(DRAIN_MS);
  // A second reply to one of the last messages would still be on its way.
  await sleep(1000);
  for (const socket of sockets) socket.close();

  // The first third is left to compilers and caches.
  const third = Math.floor(totals.length / 3);
  const growth = median(totals.slice(-third)) - median(totals.slice(third, -third));
  const faults = missing() + tally.duplicated + tally.wrong + tally.socketsLost + http.failed;
  const isMet = faults === 0 && growth < ALLOWED_GROWTH;
  console.log(`
Messages: ${tally.sent} sent, of which ${tally.broken} broken, on ${SOCKETS} sockets
  ${tally.answeredOnce} answered once, ${missing()} missing, ${tally.duplicated} duplicated
  ${tally.wrong} answered wrongly, ${tally.pushed} pushes, ${tally.socketsLost} sockets lost
HTTP: ${http.fetches} fetches and ${http.publishes} publishes, of which ${http.failed} failed
Memory: ${megabytes(growth)} more in the last third than in the second
${isMet ? "met" : "MISSED"}`);
  process.exitCode = isMet ? 0 : 1;
});
