import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { WORKER_FILE } from "../build/layout.ts";
import type { LogSink } from "./workerd.ts";

/** A line of the engine's log. */
interface LogEntry {
  level: string;
  message: string;
  code?: string;
  block?: string;
  path?: string;
  stack?: string;
}

const BUNDLE_PLACE = new RegExp(`(?:file:///\\S*?)?${WORKER_FILE}:(\\d+):(\\d+)`, "g");
const ENGINE_FRAME = /wasm:\/\/|wasm-function\[|[ (](vitrine:|npm:preact)/;

export const passThrough: LogSink = (line, stream) => {
  process[stream].write(`${line}\n`);
};

/** Returns a function that makes a log line readable, with stacks that point at the source. */
export function logFormatter(sourceMap: string | undefined): (line: string) => string {
  let map: TraceMap | undefined;
  const toSource = (text: string): string =>
    text.replace(BUNDLE_PLACE, (place, line: string, column: string) => {
      if (!sourceMap) return place;
      map ??= new TraceMap(sourceMap);
      const at = originalPositionFor(map, { line: Number(line), column: Math.max(+column - 1, 0) });
      return at.source === null ? place : `${at.source}:${at.line}:${at.column + 1}`;
    });

  return (line) => {
    const entry = parseEntry(line);
    if (!entry) return toSource(line);
    const code = entry.code ? ` [${entry.code}]` : "";
    const place = [entry.block, entry.path].filter(Boolean).join(" at ");
    const frames = (entry.stack ?? "")
      .split("\n")
      .filter((frame) => /^\s*at /.test(frame))
      .map((frame) => `    ${toSource(frame.trim())}`);
    const siteFrames = frames.filter((frame) => !ENGINE_FRAME.test(frame));
    const heading = `${entry.level}${code}${place && ` ${place}`}: ${entry.message}`;
    return [toSource(heading), ...(siteFrames.length > 0 ? siteFrames : frames)].join("\n");
  };
}

function parseEntry(line: string): LogEntry | undefined {
  if (!line.startsWith("{")) return undefined;
  try {
    const entry = JSON.parse(line);
    if (typeof entry.level !== "string" || typeof entry.message !== "string") return undefined;
    return { ...entry, stack: String(entry.stack ?? "") };
  } catch {
    return undefined;
  }
}
