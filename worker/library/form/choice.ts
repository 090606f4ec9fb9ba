// Which part of a form is chosen, by the dotted path of its value.

import { createContext } from "preact";

export interface Choice {
  /** To open and bring into view. A new object asks for that again. */
  revealed?: { path: string };
  /** The section that the preview outlines. */
  marked?: string;
  /** Tells that the user has gone to a value, or with none that the chosen one is gone. */
  choose(path?: string): void;
  /** Tells that the chosen value has moved to this path. */
  follow(path: string): void;
}

export const ChoiceContext = createContext<Choice>({ choose() {}, follow() {} });

export function pathTo(path: string, step: string | number): string {
  return path ? `${path}.${step}` : String(step);
}

/** Whether `path` is `outer`, or lies within it. */
export function isWithin(path: string, outer: string): boolean {
  return outer === "" || path === outer || path.startsWith(`${outer}.`);
}
