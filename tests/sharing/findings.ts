// Compares replies, and keeps what was wrong and what was exercised.

import { type Reply, SESSION } from "./engine.ts";
import type { Flow } from "./flow.ts";

const EXCERPT = 70;
const EXAMPLES_SHOWN = 40;
/** A link's `__cb` only busts caches, and counts the cached loaders that happened to be called. */
const CACHE_BUSTER = /__cb=\w+/g;

/** The parts of a reply that must not depend on who came before. */
export function partsOf({ status, headers, body }: Reply): Record<string, string> {
  const steady = (text: unknown) =>
    String(text).replace(SESSION, "session").replace(CACHE_BUSTER, "__cb");
  return {
    status: String(status),
    value: steady(/<(samp|title)>.*<\/\1>/s.exec(body)?.[0] ?? (/^</.test(body) ? "" : body)),
    location: steady(headers.location),
    "set-cookie": (headers["set-cookie"] ?? []).map(steady).sort().join("\n"),
    "x-shown": steady(headers["x-shown"]),
    body: steady(body),
  };
}

/** The first part in which two replies differ, with the text around the difference. */
export function difference(actual: Reply, expected: Reply): string | undefined {
  const wanted = partsOf(expected);
  for (const [part, got] of Object.entries(partsOf(actual))) {
    const other = wanted[part] ?? "";
    if (got === other) continue;
    let same = 0;
    while (got[same] === other[same]) same++;
    const from = Math.max(0, same - EXCERPT / 2);
    const near = (text: string) => JSON.stringify(text.slice(from, from + EXCERPT));
    return `${part} is ${near(got)}, not ${near(other)}`;
  }
  return undefined;
}

/** The first fault of each flow. */
export class Faults {
  readonly #byFlow = new Map<Flow, string>();

  note(flow: Flow, fault: string | undefined, occasion: string): void {
    if (fault && !this.#byFlow.has(flow)) this.#byFlow.set(flow, `${occasion}: ${fault}`);
  }

  /** Empty if there are none. The shortest flows come first, since they point nearest the cause. */
  report(): string {
    const faults = [...this.#byFlow].sort(([a], [b]) => a.path.length - b.path.length);
    const shown = faults.slice(0, process.env.SHARING_VERBOSE ? undefined : EXAMPLES_SHOWN);
    const lines = shown.map(([{ id, path }, fault]) => `${id} ${path.join(" > ")}\n    ${fault}`);
    return lines.length ? `${faults.length} flows:\n${lines.join("\n")}` : "";
  }
}

export interface Count {
  flows: number;
  /** Replies that the reference made different from the usual visitor's. */
  differing: number;
  documentHits: number;
  /** Renders that took a section from its cache. */
  sectionHits: number;
  /** Renders that did not run one of their cached loaders. */
  loaderHits: number;
}

/** Counts by the name of each way that a flow takes. */
export class Tally {
  readonly counts = new Map<string, Count>();

  add(names: string[], what: keyof Count, amount = 1): void {
    for (const name of new Set(names)) {
      const count = this.counts.get(name) ?? {
        flows: 0,
        differing: 0,
        documentHits: 0,
        sectionHits: 0,
        loaderHits: 0,
      };
      count[what] += amount;
      this.counts.set(name, count);
    }
  }

  lacking(what: keyof Count, names = [...this.counts.keys()]): string[] {
    return names.filter((name) => !this.counts.get(name)?.[what]);
  }
}
