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

  /** Takes the scripts that the page had before an update, and those that the server now sends. */
  noteUpdate(before: HTMLScriptElement[], sent: HTMLScriptElement[]): void {
    this.earlier.push(...this.recent.splice(0));
    this.dropped = before.filter(({ isConnected }) => !isConnected).map(textOf);
    this.staying = before.filter(({ isConnected }) => isConnected).map(textOf);
    const texts = sent.map(textOf);
    this.end(({ source }) => this.isDropped(source) && !isIn(texts, source));
  }

  /** One whose function comes again ends only when its like begins: a script may set up once. */
  private note(kind: string, handler: unknown, end: () => void): void {
    if (typeof handler !== "function") return;
    const source = String(handler);
    if (this.isDropped(source)) this.end((old) => old.kind === kind && old.source === source);
    this.recent.push({ kind, source, end });
  }

  private isDropped(source: string): boolean {
    return isIn(this.dropped, source) && !isIn(this.staying, source);
  }

  private end(isOver: (leftover: Leftover) => boolean): void {
    const over = this.earlier.filter(isOver);
    for (const leftover of over) leftover.end();
    this.earlier = this.earlier.filter((each) => !over.includes(each));
  }
}

function isIn(texts: string[], source: string): boolean {
  return texts.some((text) => text.includes(source));
}

/** Sites put scripts in `data:` URLs, in either encoding. */
function textOf({ src, text }: HTMLScriptElement): string {
  const [, isBase64, data] = /^data:[^,]*?(;base64)?,(.*)/s.exec(src) ?? [];
  if (data === undefined) return text;
  try {
    const decoded = decodeURIComponent(data);
    if (!isBase64) return decoded;
    return new TextDecoder().decode(Uint8Array.from(atob(decoded), (byte) => byte.charCodeAt(0)));
  } catch {
    return data;
  }
}
