// A whole site, as its editors use it: every section, every page, and the library from a cold start.

import type { Catalog } from "../../cli/catalog.ts";
import { getText } from "../../tests/support/client.ts";
import { IN_FLIGHT, nextTag, openSocket } from "../harness/connection.ts";
import { withOneSectionEdited } from "../harness/edit.ts";
import { alternate, median, type Runner } from "../harness/measure.ts";
import { profileCase } from "../harness/profile.ts";
import type { TargetName } from "../harness/report.ts";
import type { Run } from "../harness/run.ts";
import { type Contender, launch, TOKEN, withServer } from "../harness/server.ts";
import type { Blocks } from "../harness/site.ts";

const PLACEHOLDER = "tag-variable";
const KEY_START = '{"key":"'.length;
const STARTS_PER_ROUND = 2;

/** A message, as the parts around its tags. */
type Template = string[];

function template(id: string, props?: object, query = ""): Template {
  const url = `/live/previews/${encodeURIComponent(id)}${query}`;
  return JSON.stringify({ key: PLACEHOLDER, url, props }).split(PLACEHOLDER);
}

export async function realSite(run: Run): Promise<void> {
  const names = ["site/sections", "site/page-edit", "site/library"];
  if (run.isGenerated || !names.some(run.wants)) return;
  const cards = await withServer(launch("vitrine", run.buildDir), async (server) => {
    const catalog: Catalog = JSON.parse(await getText(`${server.url}/live/catalog`, TOKEN));
    const blocks: Blocks = JSON.parse(await getText(`${server.url}/.decofile`, TOKEN));
    const ids = (kind: string): string[] =>
      catalog.blocks.filter((block) => block.kind === kind).map(({ id }) => id);
    const sections = ids("sections").map((id) => template(id, { tag: PLACEHOLDER }));
    const pages = ids("pages").flatMap((id) => {
      const props = withOneSectionEdited(id, blocks, PLACEHOLDER);
      return props ? [template(id, props)] : [];
    });
    await timeCase(run, "site/sections", "siteSections", server, sections);
    await timeCase(run, "site/page-edit", "sitePages", server, pages);
    return [...ids("pages"), ...ids("sections")].map((id) =>
      template(id, undefined, "?__globals=1"),
    );
  });
  if (run.wants("site/library")) await timeLibrary(run, cards);
}

async function timeCase(
  run: Run,
  name: string,
  target: TargetName,
  ours: Contender,
  messages: Template[],
): Promise<void> {
  if (!run.wants(name) || messages.length === 0) return;
  const peers = run.peerUrl ? [{ name: "peer", url: run.peerUrl }] : [];
  const runners = [ours, ...peers].map((contender) => inRotation(contender, messages));
  const figures = await alternate(runners, run.pace);
  run.report.timed(`${name}, ${messages.length} blocks`, figures);
  run.report.compare(target, name, figures.vitrine, figures.peer);
  await profileCase(run, name, async (server) => inRotation(server, messages));
}

/** From starting the process until every card has its reply. */
async function timeLibrary(run: Run, cards: Template[]): Promise<void> {
  const times: number[] = [];
  for (let start = 0; start < run.pace.rounds * STARTS_PER_ROUND; start += 1) {
    await withServer(launch("vitrine", run.buildDir), async (server) => {
      await inRotation(server, cards).run(() => false);
      times.push(performance.now() - server.spawnedAt);
    });
  }
  const ms = median(times);
  const text = `${cards.length} cards, ${ms.toFixed(0)} ms after the start`;
  run.report.record("site/library", { cards: cards.length, ms }, text);
}

/** Sends the messages in turn. A run ends only with a whole round, so that every contender has the same mix. */
function inRotation(contender: Contender, messages: Template[]): Runner {
  async function run(goesOn: () => boolean): Promise<number[]> {
    const socket = await openSocket(contender.url);
    const [sentAt, latencies] = [new Map<string, number>(), [] as number[]];
    let sent = 0;
    const fill = (): void => {
      while (sentAt.size < IN_FLIGHT && (sent % messages.length > 0 || goesOn() || sent === 0)) {
        const tag = nextTag();
        sentAt.set(tag, performance.now());
        socket.send((messages[sent++ % messages.length] as Template).join(tag));
      }
    };
    return new Promise<number[]>((resolve, reject) => {
      socket.on("close", () => reject(new Error("the socket closed")));
      socket.on("message", (body: Buffer) => {
        const tag = body.toString("latin1", KEY_START, KEY_START + PLACEHOLDER.length);
        const started = sentAt.get(tag);
        if (started === undefined || !body.includes("<section")) {
          return reject(new Error(`a wrong reply: ${body.subarray(0, 500)}`));
        }
        sentAt.delete(tag);
        latencies.push(performance.now() - started);
        fill();
        if (sentAt.size === 0) resolve(latencies);
      });
      fill();
    }).finally(() => socket.terminate());
  }
  return { contender, run };
}
