// The same work with a decofile of 50 KB and one of 11 MB.

import { openSocket } from "../../tests/support/client.ts";
import { nextTag, previewUrl } from "../harness/connection.ts";
import { alternate, type Runner } from "../harness/measure.ts";
import { profileCase } from "../harness/profile.ts";
import type { TargetName } from "../harness/report.ts";
import type { Run } from "../harness/run.ts";
import { launch, publish, type Server, withServer } from "../harness/server.ts";
import { banner, decofileOf, KB, MB, SMALL } from "../harness/site.ts";
import { prepared } from "./throughput.ts";

type Prepare = (server: Server) => Promise<Runner>;

/** The smallest section, on which any cost of the decofile's size shows most. */
const renders: Prepare = (server) =>
  prepared(server, { work: SMALL, transport: "socket", cached: false });

/** One draft at a time, each timed until the watch on its block has been pushed. */
const drafts: Prepare = async (server) => ({
  contender: server,
  async run(goesOn) {
    const socket = await openSocket(server.url);
    socket.send({ key: "watch", url: previewUrl(SMALL), watch: true });
    await socket.next();
    const latencies: number[] = [];
    while (goesOn()) {
      const [tag, started] = [nextTag(), performance.now()];
      socket.send({ type: "draft", key: "draft", blocks: { [SMALL.block]: banner(tag) } });
      const replies = [await socket.next(), await socket.next()];
      latencies.push(performance.now() - started);
      const isPushed = replies.some(({ key, html }) => key === "watch" && html?.includes(tag));
      if (!isPushed || !replies.some(({ ok }) => ok)) {
        throw new Error(`a draft was answered ${JSON.stringify(replies)}`);
      }
    }
    socket.close();
    return latencies;
  },
});

const CASES: [string, TargetName, Prepare][] = [
  ["11mb/render", "largeRender", renders],
  ["11mb/draft", "largeDraft", drafts],
];

export async function scale(run: Run): Promise<void> {
  for (const [name, target, prepare] of CASES) {
    if (!run.isGenerated || !run.wants(name)) continue;
    const loaded = async (server: Server, bytes: number): Promise<Runner> => {
      await publish(server, decofileOf(bytes));
      return prepare(server);
    };
    const figures = await withServer(launch("50 KB", run.buildDir), (small) =>
      withServer(launch("11 MB", run.buildDir), async (large) => {
        const runners = [await loaded(small, 50 * KB), await loaded(large, 11 * MB)];
        // A bound of 1.1 is within the noise of few rounds.
        return alternate(runners, { ...run.pace, rounds: run.pace.rounds * 2 });
      }),
    );
    run.report.timed(name, figures);
    run.report.compare(target, name, figures["50 KB"], figures["11 MB"]);
    await profileCase(run, name, (server) => loaded(server, 11 * MB));
  }
}
