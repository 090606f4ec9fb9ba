import pLimit from "p-limit";
import type { PrivateServer } from "../runtime/private-server.ts";
import { tally } from "../terminal.ts";
import { type Finding, isOfflineMessage, type Severity } from "./finding.ts";
import { PreviewSocket, type RenderFailure } from "./preview-socket.ts";
import type { Render } from "./render-plan.ts";

const RENDERS_AT_ONCE = 8;

/** No props, path or network would cure these. */
const STRUCTURAL_CODES = ["dangling", "cycle", "module_failed"];
/** Site code answers so on purpose. */
const ANSWER_CODES = ["redirect", "not_found"];

const EXCUSES = {
  props: "with sample props",
  path: "with no real URL to read",
};

/** One finding per distinct failure, however many renders meet it. */
export async function renderFailures(server: PrivateServer, renders: Render[]): Promise<Finding[]> {
  const socket = await PreviewSocket.open(server);
  const advance = tally("Rendering", renders.length);
  const limit = pLimit(RENDERS_AT_ONCE);
  const run = async (render: Render): Promise<Finding[]> => {
    const failures = await socket.render(render.url, render.props);
    advance();
    return failures.map((failure) => toFinding(failure, render));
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

export function severityOf({ code, message, offline }: RenderFailure, render: Render): Severity {
  if (isOfflineMessage(message)) return "offline";
  if (STRUCTURAL_CODES.includes(code)) return "error";
  if (offline) return "offline";
  if (ANSWER_CODES.includes(code) || render.madeUp === "props") return "warning";
  return render.madeUp === "path" && code === "loader_failed" ? "warning" : "error";
}
