// A script that runs again would double the timers and page-wide listeners of its earlier run. No
// API says which script made one, but its function's text is found in that script's.

import type { FrameWindow } from "../guards.ts";

interface Leftover {
  kind: string;
  source: string;
  end(): void;
  /** A listener's: starts it again. */
  resume?(): void;
  isResumed?: boolean;
}

export class Leftovers {
  private earlier: Leftover[] = [];
  private recent: Leftover[] = [];
  /** The listeners whose script has left the page, with its text. */
  private gone: { listener: Leftover; script: string }[] = [];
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
    const events = view.EventTarget.prototype;
    const removedBySite = new WeakSet<object>();
    for (const [name, target] of Object.entries<EventTarget>({ view, document: view.document })) {
      target.addEventListener = (type, listener, options) => {
        const add = (): void => events.addEventListener.call(target, type, listener, options);
        const end = (): void => events.removeEventListener.call(target, type, listener, options);
        this.note(`${name} ${type}`, listener, end, () => {
          if (!removedBySite.has(listener as object)) add();
        });
        removedBySite.delete(listener as object);
        add();
      };
      target.removeEventListener = (type, listener, options) => {
        if (typeof listener === "function") removedBySite.add(listener);
        events.removeEventListener.call(target, type, listener, options);
      };
    }
  }

  /** Takes the scripts that the page had before an update, and those that the server now sends. */
  noteUpdate(before: HTMLScriptElement[], sent: HTMLScriptElement[]): void {
    this.earlier.push(...this.recent.splice(0));
    this.dropped = before.filter(({ isConnected }) => !isConnected).map(textOf);
    this.staying = before.filter(({ isConnected }) => isConnected).map(textOf);
    const texts = sent.map(textOf);
    const over = this.end(({ source }) => this.isDropped(source) && !isIn(texts, source));
    // A script that sets up once will not add its listener again.
    for (const { listener } of this.gone.filter(({ script }) => texts.includes(script))) {
      listener.resume?.();
      this.earlier.push({ ...listener, isResumed: true });
    }
    this.gone = this.gone.filter(({ script }) => !texts.includes(script));
    for (const listener of over.filter(({ resume }) => resume)) {
      const script = this.dropped.find((text) => text.includes(listener.source)) as string;
      this.gone.push({ listener, script });
    }
  }

  /** One whose function comes again ends only when its like begins: a script may set up once. */
  private note(kind: string, handler: unknown, end: () => void, resume?: () => void): void {
    if (typeof handler !== "function") return;
    const source = String(handler);
    const isDropped = this.isDropped(source);
    this.end((old) => old.kind === kind && old.source === source && (old.isResumed ?? isDropped));
    this.recent.push({ kind, source, end, resume });
  }

  private isDropped(source: string): boolean {
    return isIn(this.dropped, source) && !isIn(this.staying, source);
  }

  private end(isOver: (leftover: Leftover) => boolean): Leftover[] {
    const over = this.earlier.filter(isOver);
    for (const leftover of over) leftover.end();
    this.earlier = this.earlier.filter((each) => !over.includes(each));
    return over;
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
