import pLimit from "p-limit";
import type { Blocks } from "../decofile/blocks.ts";
import { resolvablesIn } from "../decofile/resolvables.ts";
import type { PrivateServer } from "../runtime/private-server.ts";
import { tally } from "../terminal.ts";
import { type Finding, isOfflineMessage, type Severity } from "./finding.ts";
import { PreviewSocket, type RenderFailure, type SampledFailure } from "./preview-socket.ts";
import type { Render } from "./render-plan.ts";

const RENDERS_AT_ONCE = 8;

/** No props, path or network would cure these. */
const STRUCTURAL_CODES = ["dangling", "cycle", "module_failed"];
/** Site code answers so on purpose. */
const ANSWER_CODES = ["redirect", "not_found"];

const PREVIEWED_KIND = /\/(sections|loaders|functions)\//;

const EXCUSES = {
  props: "with sample props",
  path: "with no real URL to read",
  data: "with sample data",
};

/** One finding per distinct failure, however many renders meet it. */
export async function renderFailures(
  server: PrivateServer,
  renders: Render[],
  blocks: Blocks,
): Promise<Finding[]> {
  const socket = await PreviewSocket.open(server);
  const advance = tally("Rendering", renders.length);
  const limit = pLimit(RENDERS_AT_ONCE);
  const run = async (render: Render): Promise<Finding[]> => {
    const { failures, samples } = await socket.render(render.url, render.props);
    const findings = samples.map((failure) => toSampleFinding(failure, render));
    for (const failure of failures) {
      const mayBeExcused = failure.offline || samples.length > 0;
      const isExcused = mayBeExcused && !(await failsAlone(socket, failure, render, blocks));
      const onSample = isExcused && samples.length > 0;
      const madeUp = onSample ? "data" : render.madeUp;
      findings.push(
        toFinding({ ...failure, offline: isExcused && !onSample }, { ...render, madeUp }),
      );
    }
    advance();
    return findings;
  };
  const results = await Promise.all(renders.map((render) => limit(run, render))).finally(() => {
    limit.clearQueue();
    socket.close();
  });

  const distinct = new Map<string, Finding>();
  for (const { renders = [], ...finding } of results.flat()) {
    const identity = JSON.stringify(finding);
    const earlier = distinct.get(identity)?.renders ?? [];
    distinct.set(identity, { ...finding, renders: [...new Set([...earlier, ...renders])] });
  }
  return [...distinct.values()];
}

/**
 * One refused fetch marks every failure of its render as offline. A section or loader that fails the
 * same way on its own, with no fetch refused and no sample, is broken whatever the network does.
 */
async function failsAlone(
  socket: PreviewSocket,
  { block, path, message }: RenderFailure,
  render: Render,
  blocks: Blocks,
): Promise<boolean> {
  const json = blocks.get(block ?? "");
  if (!json || isOfflineMessage(message)) return false;
  const module = resolvablesIn(json).findLast(
    (node) =>
      PREVIEWED_KIND.test(node.type) &&
      node.path.every((name, depth) => name === path?.split(".")[depth]),
  );
  if (!module) return false;
  const query = render.url.slice(render.url.indexOf("?"));
  const url = `/live/previews/${encodeURIComponent(module.type)}${query}`;
  const { failures, samples } = await socket.render(url, module.props);
  if (samples.length > 0) return false;
  return failures.some((failure) => failure.message === message && !failure.offline);
}

/** What the network does not explain is still worth a look. */
function toSampleFinding(failure: SampledFailure, render: Render): Finding {
  const isOffline = failure.offline || isOfflineMessage(failure.message);
  return {
    severity: isOffline ? "sample" : "warning",
    code: failure.code,
    message: isOffline ? failure.message : `${failure.message} (a sample stood in)`,
    block: failure.block || render.target,
    path: failure.path || undefined,
    sampled: failure.module,
    renders: [render.label],
  };
}

function toFinding(failure: RenderFailure, render: Render): Finding {
  const severity = severityOf(failure, render);
  const excuse = severity === "warning" && render.madeUp ? ` (${EXCUSES[render.madeUp]})` : "";
  return {
    severity,
    code: failure.code,
    message: failure.message + excuse,
    block: failure.block || render.target,
    path: failure.path || undefined,
    renders: [render.label],
  };
}

function severityOf({ code, message, offline }: RenderFailure, render: Render): Severity {
  if (isOfflineMessage(message)) return "offline";
  if (STRUCTURAL_CODES.includes(code)) return "error";
  if (offline) return "offline";
  if (ANSWER_CODES.includes(code) || render.madeUp === "props" || render.madeUp === "data")
    return "warning";
  return render.madeUp === "path" && code === "loader_failed" ? "warning" : "error";
}
