import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { PATCH_FILE } from "../../worker/dev/contract.ts";
import { logFormatter } from "../runtime/logs.ts";
import type { DevBuild } from "./dev-build.ts";

const PATCH_PLACE = new RegExp(`${PATCH_FILE}:(\\d+):(\\d+)`, "g");

/** Like `logFormatter`, and places in the current patch point at the source too. */
export function devLogFormatter(build: DevBuild): (line: string) => string {
  const format = logFormatter(build.sourceMap);
  return (text) => {
    const { patchMap } = build;
    let map: TraceMap | undefined;
    return format(text).replace(PATCH_PLACE, (place, line: string, column: string) => {
      if (!patchMap) return place;
      map ??= new TraceMap(patchMap);
      const at = originalPositionFor(map, { line: Number(line), column: Math.max(+column - 1, 0) });
      return at.source === null ? place : `${at.source}:${at.line}:${at.column + 1}`;
    });
  };
}
