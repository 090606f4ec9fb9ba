// The budget of one call of site code: how long it has run since it last reached I/O.

import type { Place } from "../../guard-text.ts";
import { runtime } from "../site-api.ts";
import { Suspects } from "./suspects.ts";

export interface Spender {
  readonly spinMs: number;
}

export const FIRST_FUEL = 64;
const MOST_FUEL = 4096;
/** See cli/bundle/guards/weight.ts. */
const FUEL_PER_MS = 1_000_000;
/** A call that has run for less sets no timer, so most never do. */
const UNWATCHED_MS = 10;
/** Of the limit: the time to find the place, and again the time for `catch` and `finally`. */
const OVERTIME = 0.03;
const CLEANUP_GUARDS = 1000;
/** Of the limit: what a file gets once it has been stopped in the same render. */
const SECOND_CHANCE = 0.05;

// Site code may replace these.
const { now } = Date;
const { setTimeout } = globalThis;

const stoppedFiles = new WeakMap<Spender, Set<string>>();
let checkedAt = 0;
let stoppedAt: number | undefined;

/** Other renders stood still meanwhile, so their time starts anew. */
export function lastStoppedAt(): number | undefined {
  return stoppedAt;
}

interface Stop {
  failure: Error;
  place: Place;
  guardsLeft: number;
  untilMs: number;
}

export class Run {
  #fuel = FIRST_FUEL;
  #clockMs = 0;
  /** Burnt since the clock last moved. On Cloudflare it moves only with I/O. */
  #untimedFuel = 0;
  /** A timer is set. It can only fire once the code has let go. */
  #isWatched = false;
  #suspects: Suspects | undefined;
  #stop: Stop | undefined;
  #reject: ((failure: Error) => void) | undefined;

  constructor(readonly scope: Spender) {}

  get failure(): Error | undefined {
    return this.#stop?.failure;
  }

  outcomeOf<T>(result: T): T {
    if (!(result instanceof Promise)) {
      if (this.failure) throw this.failure;
      return result;
    }
    // The chain that spins may be one that the result does not wait for, or never hears from.
    return new Promise((resolve, reject) => {
      this.#reject = reject;
      if (this.failure) reject(this.failure);
      result.then(resolve, reject);
    }) as T;
  }

  /** Gives the fuel until the next check, or throws. */
  check(place: Place): number {
    if (runtime.env.VITRINE_SPIN_GUARDS === "off") return FUEL_PER_MS;
    const spentMs = this.#charge();
    if (this.#stop) return this.#cleanUp(this.#stop, place, spentMs);
    if (spentMs < UNWATCHED_MS) return this.#fuel;
    this.#watch();

    const isRepeat = stoppedFiles.get(this.scope)?.has(place.file);
    const limitMs = this.scope.spinMs * (isRepeat ? SECOND_CHANCE : 1);
    if (!this.#suspects && spentMs <= limitMs) return this.#fuel;
    this.#suspects ??= new Suspects(spentMs + limitMs * OVERTIME);
    const culprit = this.#suspects.note(place, spentMs);
    if (culprit) throw this.#halt(culprit, spentMs + limitMs * OVERTIME);
    this.#fuel = 0;
    return 0;
  }

  #charge(): number {
    const time = now();
    const elapsed = time - checkedAt;
    checkedAt = time;
    if (elapsed > 0) {
      // One gap may have been a wait, or code without guards, so it never decides alone.
      this.#clockMs += Math.min(elapsed, this.#isWatched ? this.scope.spinMs / 2 : UNWATCHED_MS);
      this.#untimedFuel = 0;
    } else this.#untimedFuel += this.#fuel;
    this.#fuel = elapsed > 1 ? 1 : Math.min(this.#fuel * 4 + 1, MOST_FUEL);
    return this.#clockMs + this.#untimedFuel / FUEL_PER_MS;
  }

  #watch(): void {
    if (this.#isWatched) return;
    setTimeout(() => {
      this.#isWatched = false;
      this.#clockMs = 0;
      this.#untimedFuel = 0;
      this.#suspects = undefined;
      if (this.#stop) this.#stop.guardsLeft = 0;
    });
    this.#isWatched = true;
  }

  #halt(place: Place, untilMs: number): Error {
    const { file, line, column, isLoop } = place;
    const what = isLoop ? "this loop" : "this function, called over and over,";
    const message = `${file}:${line}:${column}: ${what} was stopped, since it ran on without waiting for I/O (the limit is ${this.scope.spinMs} ms)`;
    const failure = Object.assign(new Error(message), { vitrineCode: "timeout" });
    this.#stop = { failure, place, guardsLeft: CLEANUP_GUARDS, untilMs };
    stoppedFiles.set(this.scope, (stoppedFiles.get(this.scope) ?? new Set<string>()).add(file));
    stoppedAt = now();
    this.#reject?.(failure);
    return failure;
  }

  /** Lets a little other code run, so that a `finally` can release what later requests need. */
  #cleanUp(stop: Stop, { file, line, column }: Place, spentMs: number): number {
    const { place } = stop;
    const isCulprit = line === place.line && column === place.column && file === place.file;
    if (stop.guardsLeft-- <= 0 || isCulprit || spentMs > stop.untilMs) throw stop.failure;
    this.#fuel = 0;
    return 0;
  }
}
