import type { Pace } from "./measure.ts";
import type { Report } from "./report.ts";
import type { Work } from "./site.ts";

/** What every case is given. */
export interface Run {
  /** Vitrine's build of the site. */
  buildDir: string;
  /** Only the generated site has a baseline, and decofiles of chosen sizes. */
  isGenerated: boolean;
  /** The smallest comes first. */
  work: [Work, ...Work[]];
  pace: Pace;
  /** How many previews the growth of memory is measured over. */
  previews: number;
  peerUrl?: string;
  profileDir?: string;
  wants(caseName: string): boolean;
  report: Report;
}

export function positive(flag: string, text: string): number {
  if (Number(text) > 0) return Number(text);
  throw new Error(`--${flag} takes a positive number, not "${text}"`);
}
