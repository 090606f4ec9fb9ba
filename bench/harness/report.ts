// Prints figures as they come, and the targets at the end.

import { cpus } from "node:os";
import type { Figures } from "./measure.ts";
import { MB } from "./site.ts";

interface Target {
  what: string;
  goal: string;
  unit: string;
  isMet(value: number): boolean;
}

const atLeast = (what: string, bound: number, of: string): Target => ({
  what,
  goal: `at least ${bound} x ${of}`,
  unit: "x",
  isMet: (value) => value >= bound,
});

const within = (what: string, bound: number, of: string): Target => ({
  ...atLeast(what, bound, of),
  goal: `within ${bound} x ${of}`,
  isMet: (value) => value <= bound,
});

const under = (what: string, bound: number, unit: string): Target => ({
  what,
  goal: `under ${bound} ${unit}`,
  unit,
  isMet: (value) => value < bound,
});

const TARGETS = {
  cached: atLeast("Cached, socket and /deco/render", 0.85, "the floor"),
  small: atLeast("Uncached small section", 0.65, "the baseline"),
  large: atLeast("Uncached 16 KB section and shelf", 1.3, "the baseline"),
  page: atLeast("Uncached page of 30, every section new", 1, "the baseline"),
  pagePart: atLeast("Page of 30 with one edited or live section", 2, "the baseline"),
  rust: atLeast("Uncached 16 KB Rust section", 1.5, "the baseline"),
  siteSections: atLeast(
    "A real site's sections, with new props",
    2,
    "the first release, as --peer",
  ),
  sitePages: atLeast("Its pages, with one section edited", 5, "the first release, as --peer"),
  largeRender: within("Uncached render, 11 MB decofile", 1.1, "the cost with 50 KB"),
  largeDraft: within("One-block draft to pushed preview, 11 MB", 2, "the cost with 50 KB"),
  start: within("Process start to first preview", 3, "the floor's"),
  memory: under("Wasm plus JS heap, 11 MB decofile and its publish", 80, "MB"),
  growth: under("Memory growth over distinct previews", 2, "MB"),
};

export type TargetName = keyof typeof TARGETS;

interface Score {
  target: TargetName;
  case: string;
  value: number;
  met: boolean;
  /** The same ratio by the server's CPU time, which a busy machine disturbs less. */
  byCpu?: number;
}

export function megabytes(bytes: number): string {
  return Number.isNaN(bytes) ? "-" : `${(bytes / MB).toFixed(2)} MB`;
}

function line(label: string, cells: string[]): string {
  return `${label.padEnd(40)}${cells.map((cell) => cell.padStart(11)).join("")}`;
}

export class Report {
  readonly #cases: Record<string, object> = {};
  readonly #scores: Score[] = [];
  readonly #machine = `${cpus().length} x ${cpus()[0]?.model}, local workerd`;

  /** With `asJson`, standard output holds only the JSON, and the text goes to standard error. */
  constructor(private readonly asJson: boolean) {
    this.note(this.#machine);
  }

  note(text: string): void {
    (this.asJson ? console.error : console.log)(text);
  }

  record(name: string, figures: object, text: string): void {
    this.#cases[name] = figures;
    this.note(`\n${name}\n  ${text}`);
  }

  timed(name: string, contenders: Record<string, Figures>, replyBytes?: number): void {
    this.#cases[name] = { replyBytes, contenders };
    const size = replyBytes ? ` (${(replyBytes / 1024).toFixed(1)} KB)` : "";
    this.note(`\n${line(name + size, ["replies/s", "p50 ms", "p99 ms", "CPU µs"])}`);
    for (const [who, { perSecond, p50Ms, p99Ms, cpuMicroseconds }] of Object.entries(contenders)) {
      const cpu = Number.isNaN(cpuMicroseconds) ? "-" : cpuMicroseconds.toFixed(0);
      this.note(line(`  ${who}`, [perSecond.toFixed(0), p50Ms.toFixed(2), p99Ms.toFixed(2), cpu]));
    }
  }

  score(target: TargetName, name: string, value: number, byCpu?: number): void {
    this.#scores.push({ target, case: name, value, met: TARGETS[target].isMet(value), byCpu });
  }

  /** Scores how many times as fast `a` is as `b`. */
  compare(target: TargetName, name: string, a?: Figures, b?: Figures): void {
    if (!a || !b) return;
    this.score(target, name, a.perSecond / b.perSecond, b.cpuMicroseconds / a.cpuMicroseconds);
  }

  finish(): void {
    this.note("\nTargets");
    for (const [name, { what, goal, unit }] of Object.entries(TARGETS)) {
      const scores = this.#scores.filter(({ target }) => target === name);
      const verdict = scores.every(({ met }) => met) ? "met" : "MISSED";
      this.note(`${what}: ${goal}: ${scores.length > 0 ? verdict : "not run"}`);
      for (const { case: label, value, met, byCpu } of scores) {
        const aside = Number.isFinite(byCpu) ? `   by CPU ${byCpu?.toFixed(2)} x` : "";
        this.note(
          line(`  ${label}`, [`${value.toFixed(2)} ${unit}`, met ? "met" : "MISSED"]) + aside,
        );
      }
    }
    const all = { machine: this.#machine, cases: this.#cases, targets: this.#scores };
    if (this.asJson) console.log(JSON.stringify(all, null, 2));
  }
}
