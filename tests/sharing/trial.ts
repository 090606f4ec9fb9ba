// Sends a site's visitors to the engine under test and to the references, and compares.

import type { Dice } from "./dice.ts";
import { type Ask, type Engine, type Reply, SESSION } from "./engine.ts";
import { difference, Faults, partsOf, Tally } from "./findings.ts";
import type { Flow } from "./flow.ts";
import type { GeneratedSite } from "./generate.ts";
import type { VisitorName, Visitors } from "./visitors.ts";

export interface Engines {
  subject: Engine;
  /** Runs with its caches off. */
  reference: Engine;
  /** Isolates with their caches on, which have served nobody. Each is asked once. */
  fresh: Engine[];
}

interface Visit extends Ask {
  flow: Flow;
  entrance: string;
  visitor: VisitorName;
}

type Expected = Map<Visit, Reply>;

const LARGEST_BATCH = 8;
const occasionOf = ({ entrance, visitor }: Visit) => `${entrance} for ${visitor}`;
const isDocumentHit = ({ headers }: Reply) => /cache;desc=hit/.test(`${headers["server-timing"]}`);
const hasSectionHit = ({ headers }: Reply) => /reused;/.test(`${headers["server-timing"]}`);

export class Trial {
  readonly unequal = new Faults();
  readonly unequalToFresh = new Faults();
  readonly wronglyPublic = new Faults();
  readonly reusedSessions = new Faults();
  /** Flows that do not work at all, and so prove nothing. */
  readonly broken = new Faults();
  readonly tally = new Tally();
  readonly totals = { replies: 0, fresh: 0, sharedOverHttp: 0, sessions: 0, referenceHits: 0 };
  readonly #sessions = new Set<string>();
  /** How many replies each flow was rendered for. */
  readonly #renders = new Map<Flow, number>();

  constructor(
    private readonly engines: Engines,
    private readonly visitors: Visitors,
    private readonly dice: Dice,
  ) {}

  async run(sites: GeneratedSite[]): Promise<void> {
    const { subject, reference, fresh } = this.engines;
    const sampled = new Map(this.dice.shuffled(sites).map((site, index) => [site, fresh[index]]));
    for (const site of sites) {
      const visits = this.#visitsTo(site);
      const editions = this.dice.below(4) === 0 ? 2 : 1;
      for (let edition = 1; edition <= editions; edition++) {
        await Promise.all([subject, reference].map((to) => to.publish(site.decofile(edition))));
        const [expected, replies] = await this.#send(visits);
        if (edition === 1) this.#countDifferences(expected);
        for (const [visit, reply] of replies) this.#judge(visit, reply, expected);
        const isolate = edition === editions && sampled.get(site);
        if (isolate) await this.#compareWithFresh(isolate, replies, expected);
      }
    }
    this.#countLoaderHits(await subject.runs());
  }

  #visitsTo({ probes }: GeneratedSite): Visit[] {
    const everyone = Object.keys(this.visitors) as VisitorName[];
    return probes.flatMap(({ flow, entrances }) => {
      const bystander = everyone[this.dice.below(everyone.length)] ?? "usual";
      const names = [...new Set<VisitorName>(["usual", ...flow.rivals, bystander])];
      this.tally.add([...flow.path, ...entrances.map(([name]) => name)], "flows");
      return entrances.flatMap(([entrance, pathFor]) =>
        names.map((visitor) => {
          const { headers, body } = this.visitors[visitor];
          const path = pathFor(flow, this.visitors[visitor]);
          return { flow, entrance, visitor, path, headers, body };
        }),
      );
    });
  }

  /**
   * The subject gets each visit twice, in batches of any size. The reference gets them in the
   * opposite order, so that if it did leak, it would not leak the same.
   */
  async #send(visits: Visit[]): Promise<[Expected, [Visit, Reply][]]> {
    const order = this.dice.shuffled(visits);
    const waiting = [...order, ...this.dice.shuffled(visits)];
    const batches: Visit[][] = [];
    while (waiting.length > 0) {
      batches.push(waiting.splice(0, this.dice.below(2) ? 1 : 1 + this.dice.below(LARGEST_BATCH)));
    }
    const inTurn = async (engine: Engine, turns: Visit[][]) => {
      const replies: [Visit, Reply][] = [];
      const ask = async (visit: Visit): Promise<[Visit, Reply]> => [visit, await engine.ask(visit)];
      for (const batch of turns) replies.push(...(await Promise.all(batch.map(ask))));
      return replies;
    };
    const oneByOne = order.toReversed().map((visit) => [visit]);
    const [expected, replies] = await Promise.all([
      inTurn(this.engines.reference, oneByOne),
      inTurn(this.engines.subject, batches),
    ]);
    return [new Map(expected), replies];
  }

  #countDifferences(expected: Expected): void {
    const shownBy = (reply: Reply) => JSON.stringify({ ...partsOf(reply), body: "" });
    for (const [visit, reply] of expected) {
      const { flow, entrance } = visit;
      const [, usual] = [...expected].find(
        ([other]) =>
          other.flow === flow && other.entrance === entrance && other.visitor === "usual",
      ) as [Visit, Reply];
      const isDifferent = shownBy(reply) !== shownBy(usual) || reply.body.search(SESSION) >= 0;
      if (isDifferent && flow.rivals.has(visit.visitor)) {
        this.tally.add([...flow.path, entrance], "differing");
      }
      if (isDocumentHit(reply) || hasSectionHit(reply)) this.totals.referenceHits++;
      const failure = reply.status >= 400 ? reply.body : /data-error="\w+"/.exec(reply.body)?.[0];
      this.broken.note(flow, failure?.slice(0, 200), occasionOf(visit));
    }
  }

  #judge(visit: Visit, reply: Reply, expected: Expected): void {
    const { flow, entrance } = visit;
    this.totals.replies++;
    this.unequal.note(flow, difference(reply, expected.get(visit) as Reply), occasionOf(visit));
    if (isDocumentHit(reply)) this.tally.add([...flow.path, entrance], "documentHits");
    else this.#renders.set(flow, (this.#renders.get(flow) ?? 0) + 1);
    if (hasSectionHit(reply)) this.tally.add(flow.path, "sectionHits");

    const given = `${reply.headers["set-cookie"]} ${reply.headers.location} ${reply.body}`;
    for (const session of new Set(given.match(SESSION))) {
      const fault = this.#sessions.has(session) ? "an earlier visit's session" : undefined;
      this.reusedSessions.note(flow, fault, occasionOf(visit));
      this.totals.sessions = this.#sessions.add(session).size;
    }
    if (/\bpublic\b/.test(reply.headers["cache-control"] ?? "")) {
      this.#replayFromHttpCache(visit, reply, expected);
    }
  }

  /** A shared cache gives a public reply to every GET of its URL that agrees on what it varies by. */
  #replayFromHttpCache(visit: Visit, reply: Reply, expected: Expected): void {
    const varied = (reply.headers.vary ?? "").toLowerCase().split(/\s*,\s*/);
    const setsCookie = reply.headers["set-cookie"] && "it sets a cookie";
    this.wronglyPublic.note(visit.flow, setsCookie, occasionOf(visit));
    for (const [other, wanted] of expected) {
      const agrees = (name: string) => name !== "*" && other.headers[name] === visit.headers[name];
      const isOtherGet = other !== visit && other.body === undefined;
      if (!isOtherGet || other.path !== visit.path || !varied.every(agrees)) continue;
      this.totals.sharedOverHttp++;
      const occasion = `${occasionOf(visit)}, Vary "${varied}", replayed to ${other.visitor}`;
      this.wronglyPublic.note(visit.flow, difference(reply, wanted), occasion);
    }
  }

  /** Takes the last reply to a rival, which had the most to be confused with. */
  async #compareWithFresh(isolate: Engine, replies: [Visit, Reply][], expected: Expected) {
    const isRival = ([{ flow, visitor }]: [Visit, Reply]) => flow.rivals.has(visitor);
    const [visit, reply] = replies.findLast(isRival) as [Visit, Reply];
    await isolate.catchUp();
    const fresh = await isolate.ask(visit);
    this.totals.fresh++;
    this.unequalToFresh.note(visit.flow, difference(reply, fresh), occasionOf(visit));
    const ofReference = difference(expected.get(visit) as Reply, fresh);
    this.unequalToFresh.note(visit.flow, ofReference, `the reference's ${occasionOf(visit)}`);
  }

  /** A render that did not run a loader that it needed must have had the result from the cache. */
  #countLoaderHits(runs: Record<string, number>): void {
    for (const [flow, renders] of this.#renders) {
      const last = flow.cachedTasks.at(-1);
      if (!last || flow.mayBeSkipped) continue;
      this.tally.add(flow.path, "loaderHits", Math.max(0, renders - (runs[last] ?? 0)));
    }
  }
}
