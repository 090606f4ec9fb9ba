// Runs the scripts that an update brings, as loading the page would: in order, inline ones too.

import type { FrameWindow } from "../guards.ts";
import { Leftovers } from "./leftovers.ts";
import { redirectWrites } from "./writes.ts";

const HELD = "v-held";
const TYPES = /^(|module|(text|application)\/(java|ecma)script)$/i;
const LOAD_EVENTS = ["DOMContentLoaded", "load"];
/** How long a script that is slow to arrive holds up those after it. */
const PATIENCE_MS = 10_000;

/** The islands' own loader does not count: it does its work once for the page. */
export function runs(element: Element): element is HTMLScriptElement {
  const type = element.getAttribute("type") ?? "";
  return element.matches("script:not([nomodule],[data-islands],svg *)") && TYPES.test(type.trim());
}

/** Puts a script in a template, where it waits for its turn once that is on the page. */
export function hold(script: HTMLScriptElement): Element {
  const holder = script.ownerDocument.createElement("template");
  const isDeferred = script.matches("[type=module],[src][defer]");
  holder.setAttribute(HELD, isDeferred ? "deferred" : "");
  script.replaceWith(holder);
  holder.content.append(script);
  return holder;
}

export class ScriptRunner {
  readonly leftovers: Leftovers;
  private hasRun = false;
  private running?: Promise<void>;

  /** Make it before any of the page's scripts is written. */
  constructor(private readonly view: FrameWindow) {
    this.leftovers = new Leftovers(view);
    for (const target of [view, view.document]) this.answerLoadListeners(target);
    redirectWrites(
      view.document,
      () => this.hasRun,
      (script) => runs(script) && hold(script),
    );
    const define = view.customElements.define.bind(view.customElements);
    view.customElements.define = (name, ...rest) => {
      if (!this.hasRun || !view.customElements.get(name)) define(name, ...rest);
    };
  }

  /** Runs what is held now, and what an island's children bring later. */
  start(runnable: (script: Element) => HTMLScriptElement): void {
    const run = (): void => {
      if (this.running || !this.nextHeld()) return;
      this.hasRun = true;
      this.running = this.runAll(runnable).finally(() => {
        this.running = undefined;
        run();
      });
    };
    new this.view.MutationObserver(run).observe(this.view.document, {
      childList: true,
      subtree: true,
    });
  }

  private nextHeld(): HTMLTemplateElement | null {
    const { document: page } = this.view;
    return page.querySelector(`template[${HELD}=""]`) ?? page.querySelector(`template[${HELD}]`);
  }

  private async runAll(runnable: (script: Element) => HTMLScriptElement): Promise<void> {
    const { view } = this;
    const { onload } = view;
    for (let holder = this.nextHeld(); holder; holder = this.nextHeld()) {
      // Whatever goes wrong, it has had its turn.
      holder.removeAttribute(HELD);
      const held = holder.content.firstElementChild as Element;
      const script = runnable(held);
      if (isRedeclaration(view, () => holder.replaceWith(script))) {
        const again = runnable(held);
        again.text = `{${script.text}\n}`;
        script.replaceWith(again);
        // It has run. The next update knows it by the text that was sent.
        again.text = script.text;
      }
      if (script.src && !script.hasAttribute("async")) await arrivalOf(script);
    }
    if (view.onload !== onload) view.setTimeout(() => view.onload?.(new view.Event("load")));
    // It may have come with these.
    view.htmx?.process(view.document.body);
  }

  /** The page has loaded long ago, so a script that waits for that would wait for ever. */
  private answerLoadListeners(target: EventTarget): void {
    const add = target.addEventListener;
    target.addEventListener = (type, listener, options) => {
      const isPast = this.hasRun && this.view.document.readyState === "complete";
      if (!isPast || !LOAD_EVENTS.includes(type)) return add.call(target, type, listener, options);
      const event = new this.view.Event(type);
      const answer = (): void =>
        typeof listener === "function"
          ? listener.call(target, event)
          : listener?.handleEvent(event);
      void Promise.resolve(this.running).then(() => this.view.setTimeout(answer));
    };
  }
}

/** A `const`, `let` or `class` at the top of a script cannot be declared a second time. */
function isRedeclaration(view: FrameWindow, run: () => void): boolean {
  let isRefused = false;
  const onError = (event: ErrorEvent): void => {
    if (!/already been declared|redeclar|duplicate variable/i.test(event.message)) return;
    isRefused = true;
    event.preventDefault();
  };
  view.addEventListener("error", onError);
  run();
  view.removeEventListener("error", onError);
  return isRefused;
}

function arrivalOf(script: HTMLScriptElement): Promise<unknown> {
  return new Promise((resolve) => {
    for (const type of ["load", "error"]) script.addEventListener(type, resolve);
    setTimeout(resolve, PATIENCE_MS);
  });
}
