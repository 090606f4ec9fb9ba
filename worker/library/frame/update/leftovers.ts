// A script that runs again would double the timers and page-wide listeners of its earlier run. No
// API says which script made one, but its function's text is found in that script's.

import type { FrameWindow } from "../guards.ts";

interface Leftover {
  kind: string;
  source: string;
  end(): void;
}

export class Leftovers {
  private earlier: Leftover[] = [];
  private recent: Leftover[] = [];
  private dropped: string[] = [];
  private staying: string[] = [];

  constructor(view: FrameWindow) {
    const timers: Window = view;
    const { setInterval } = timers;
    timers.setInterval = (handler, ...rest) => {
      const timer = setInterval.call(view, handler, ...rest);
      this.note("interval", handler, () => timers.clearInterval(timer));
      return timer;
    };
    for (const [name, target] of Object.entries({ view, document: view.document })) {
      (target as EventTarget).addEventListener = (type, listener, options) => {
        this.note(`${name} ${type}`, listener, () =>
          (target as EventTarget).removeEventListener(type, listener, options),
        );
        view.EventTarget.prototype.addEventListener.call(target, type, listener, options);
      };
    }
  }

  /** `scripts` are those that the page had before an update. */
  noteUpdate(scripts: HTMLScriptElement[]): void {
    this.earlier.push(...this.recent.splice(0));
    this.dropped = scripts.filter(({ isConnected }) => !isConnected).map(textOf);
    this.staying = scripts.filter(({ isConnected }) => isConnected).map(textOf);
  }

  /** An earlier one ends only when its like begins, since a script may set up once for the page. */
  private note(kind: string, handler: unknown, end: () => void): void {
    if (typeof handler !== "function") return;
    const source = String(handler);
    const holdsIt = (text: string): boolean => text.includes(source);
    if (this.dropped.some(holdsIt) && !this.staying.some(holdsIt)) {
      const isLike = (old: Leftover): boolean => old.kind === kind && old.source === source;
      for (const old of this.earlier.filter(isLike)) old.end();
      this.earlier = this.earlier.filter((old) => !isLike(old));
    }
    this.recent.push({ kind, source, end });
  }
}

function textOf({ src, text }: HTMLScriptElement): string {
  try {
    return src.startsWith("data:") ? decodeURIComponent(src) : text;
  } catch {
    return src;
  }
}
