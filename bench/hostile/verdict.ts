// Judges a case's readings, and writes its line of the table.

import { MB } from "../harness/site.ts";
import { ANONYMOUS_BOUND, type Case } from "./case.ts";
import { RESET } from "./http.ts";
import type { Reading } from "./reading.ts";

export interface Result {
  subject: Case;
  /** One for each of its sizes. */
  readings: Reading[];
  full?: Reading;
}

/** Linear work on ten times the input can take twice its share, once it outgrows CPU caches. */
const SLACK = 2.5;
/** Below this, a collection or a compilation decides the ratio. */
const NOTICEABLE_MS = 40;
const REFUSAL = /^(413|414|429|431|503|(200 )?(too_large|busy))$/;

function ratioOf({ readings }: Result): number {
  return Number(readings.at(-1)?.milliseconds) / Number(readings[0]?.milliseconds);
}

export function growsTooFast(result: Result): boolean {
  const { sizes, isFlat } = result.subject;
  const linear = isFlat ? 1 : Number(sizes.at(-1)) / Number(sizes[0]);
  const isNoticeable = Number(result.readings.at(-1)?.milliseconds) > NOTICEABLE_MS;
  return isNoticeable && ratioOf(result) > SLACK * linear;
}

export function faultsOf(result: Result): string[] {
  const { subject, readings, full } = result;
  const { expects = "200", memoryBound = ANONYMOUS_BOUND } = subject;
  const all = [...readings, ...(full ? [full] : [])];
  const isAllowed = (one: string) =>
    one === expects || REFUSAL.test(one) || (one === RESET && expects.startsWith("4"));
  // A 503 is the answer to a trap as well, so it counts as a refusal only beside a success.
  const isSound = ({ outcome }: Reading) =>
    outcome !== "503" && outcome.split(",").every(isAllowed);
  const faults = {
    GROWTH: growsTooFast(result),
    MEMORY: all.some(({ bytes = 0 }) => bytes > memoryBound),
    OUTCOME: !all.every(isSound),
  };
  return Object.entries(faults).flatMap(([fault, isFound]) => (isFound ? [fault] : []));
}

const WIDTHS = [42, 15, 24, 18, 6, 5, 14, 7, 5];

function line(cells: string[]): string {
  return cells
    .map((cell, index) => cell.padEnd(WIDTHS[index] ?? 0))
    .join(" ")
    .trimEnd();
}

export const HEADING = line([
  ...["case", "sizes", "outcomes", "CPU ms", "ratio", "MB"],
  ...["when full", "CPU ms", "MB", "faults"],
]);

export function describe(result: Result): string {
  const { subject, readings, full } = result;
  const figure = (value = Number.NaN) =>
    Number.isNaN(value) ? "-" : value.toFixed(value < 10 ? 1 : 0);
  return line([
    subject.name,
    subject.sizes.join(" "),
    [...new Set(readings.map(({ outcome }) => outcome))].join(" > "),
    readings.map(({ milliseconds }) => figure(milliseconds)).join(" "),
    figure(ratioOf(result)),
    figure(Number(readings.at(-1)?.bytes) / MB),
    full?.outcome ?? "-",
    figure(full?.milliseconds),
    figure(Number(full?.bytes) / MB),
    faultsOf(result).join(" "),
  ]);
}
