// Makes the document in a frame into a newer render of it. The markup and the islands are updated by
// the page's own script for partials, which alone knows its live islands.

import type { Runtime } from "../../../browser/partials/main.ts";
import { newReply } from "../../../browser/spans.ts";
import { type FrameWindow, removeAutofocus } from "../guards.ts";
import { sectionAround } from "../sections.ts";
import { planUpdate } from "./body.ts";
import { watchEmbeds } from "./embeds.ts";
import { updateHead } from "./head.ts";
import { failuresLeft, shareValues } from "./islands.ts";
import { ScriptRunner } from "./scripts.ts";

const LOADER = "data-updater";

export interface Updated {
  /** Whether an island of this file that had failed is still there, as it was. */
  isStillFailed(file: string): boolean;
}

/** A document with no island or trigger has no script for partials, but a later edit needs it. */
export function withRuntime(html: string, script: string): string {
  const loader = document.createElement("script");
  loader.type = "module";
  loader.setAttribute("src", script);
  loader.setAttribute(LOADER, "");
  return html + loader.outerHTML;
}

export class Updater {
  private readonly scripts: ScriptRunner;
  /** What the server last sent, parsed and untouched. */
  private sent?: Document;

  /** Make it before `html` is written. */
  constructor(
    private readonly view: FrameWindow,
    private html: string,
  ) {
    this.scripts = new ScriptRunner(view);
    // It would be the body's last child to the site's selectors.
    view.document.addEventListener("DOMContentLoaded", () =>
      view.document.querySelector(`script[${LOADER}]`)?.remove(),
    );
  }

  /** Undefined if the page has no runtime, and so has to be loaded afresh. */
  update(html: string): Updated | undefined {
    if (html === this.html) return { isStillFailed: () => true };
    const runtime = this.view.document.vitrinePartials;
    return runtime && this.apply(html, runtime);
  }

  private apply(html: string, [parse, findSpans, morphRun, runnable]: Runtime): Updated {
    const { document: page } = this.view;
    if (!this.sent) this.scripts.start(runnable);
    const older = this.sent ?? parse(this.html);
    const newer = parse(html);
    this.sent = newer.cloneNode(true) as Document;
    this.html = html;

    const [shown, reply] = [findSpans(page, newReply()), newReply()];
    const scripts = [...page.scripts];
    updateHead(page, older, newer);
    const { stretches, kept, finish } = planUpdate(page.body, older.body, newer.body);
    removeAutofocus(newer);
    findSpans(newer, reply);
    shareValues(shown, reply);
    const isKept = (node: Node): boolean => {
      const section = sectionAround(node);
      return !section || [...kept].some((each) => each.contains(section));
    };
    const isStillFailed = failuresLeft(shown, isKept);

    const focused = page.activeElement as HTMLElement | null;
    const restartChangedEmbeds = watchEmbeds(page);
    for (const stretch of stretches) morphRun(...stretch);
    restartChangedEmbeds();
    if (page.activeElement === page.body) focused?.focus({ preventScroll: true });
    finish();
    this.scripts.leftovers.noteUpdate(scripts, [...this.sent.scripts]);
    this.view.htmx?.process(page.body);
    return { isStillFailed };
  }
}
