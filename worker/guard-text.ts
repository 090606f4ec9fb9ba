// The text of the guards that stop site code from spinning: what the bundler puts into loops and
// functions (cli/bundle/guards), and what is taken out when a function is turned into text.

/** A global. A guard takes fuel from its `left`, and calls its `check` when there is none. */
export const METER = "$$fuel";

/** Functions at the end of a guarded script, which give `check` the place of a guard. */
export const LOOP = "$$loop";
export const CALL = "$$call";

export interface Place {
  file: string;
  line: number;
  column: number;
  /** The file is the site's, and not a dependency's. */
  isOwn: boolean;
  isLoop: boolean;
}

export interface Meter {
  left: number;
  check(place: Place): void;
}

/** What a guard comes before. No form needs anything after it, so each can be cut out whole. */
export type GuardForm = "block" | "statement" | "expression";

export function guardText(form: GuardForm, weight: number, report: string): string {
  const guard = `(${METER}.left-=${weight})<0&&${report}`;
  return { block: `${guard};`, statement: ` if(${guard});else `, expression: `${guard}?0:` }[form];
}

const GUARD = String.raw`\(\$\$fuel\.left-=\d+\)<0&&\$\$(?:loop|call)\([\d,]+\)`;
const ANY_FORM = new RegExp(String.raw` if\(${GUARD}\);else |${GUARD}(?:;|\?0:)`, "g");

export function withoutGuards(code: string): string {
  return code.includes(METER) ? code.replace(ANY_FORM, "") : code;
}
