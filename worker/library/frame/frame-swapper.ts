// Shows one document after another without a flash. A newer render of the same preview updates the
// one on show. Any other loads in a hidden frame, takes over the scroll position, and only then
// replaces the one before.

import type { Failure } from "../../client/index.ts";
import { ISLAND_FAILED, type IslandFailure } from "../../markers.ts";
import { type ClickedSection, followSectionClicks } from "./choosing.ts";
import { type FrameEvents, type FrameWindow, guard, withoutAutofocus } from "./guards.ts";
import { IslandFailures } from "./island-failures.ts";
import { mendPictures } from "./pictures.ts";
import { Updater, withRuntime } from "./update/updater.ts";

export interface Page {
  html: string;
  /** What the document's scripts see as their path. */
  path: string;
  /** Absent if it can neither update a document nor be updated. */
  series?: {
    /** The same for the renders of one URL by one build. */
    name: string;
    /** That build's script for partials. */
    script: string;
  };
}

export interface PreviewEvents extends FrameEvents {
  onSectionClick?(clicked: ClickedSection): void;
  /** Gets all those of the document on show, whenever they may have changed. */
  onIslandFailures?(failures: Failure[]): void;
}

export interface FrameOptions extends PreviewEvents {
  title: string;
  /** A thumbnail neither scrolls nor is a stop for the Tab key. */
  isThumbnail: boolean;
  onShow?(document: Document): void;
  onUpdate?(): void;
}

interface Loaded {
  frame: HTMLIFrameElement;
  failures: IslandFailures;
  series?: string;
  updater?: Updater;
}

/** No top navigation, pop-ups, alerts or downloads. */
const SANDBOX = "allow-scripts allow-same-origin allow-forms";
/** How long a slow image may hold a document back. */
const IMAGE_PATIENCE_MS = 1000;
/** The same for stylesheets and scripts, without which it would look wrong. */
const STYLE_PATIENCE_MS = 10_000;
const POLL_MS = 100;

export class FrameSwapper {
  private shown?: Loaded;
  private latest?: Page;
  private isLoading = false;

  constructor(
    private readonly host: HTMLElement,
    private readonly options: FrameOptions,
  ) {}

  /** Of the pages that come while one loads, only the last is shown. */
  async show(page: Page): Promise<void> {
    this.latest = page;
    if (this.isLoading) return;
    this.isLoading = true;
    let loaded: Page | undefined;
    while (loaded !== this.latest && this.host.isConnected) {
      loaded = this.latest;
      if (!this.update(loaded)) this.reveal(await this.load(loaded));
    }
    this.isLoading = false;
  }

  /** False if the page has to be loaded. */
  private update({ html, series }: Page): boolean {
    const { shown } = this;
    if (!shown?.updater || shown.series !== series?.name) return false;
    try {
      const updated = shown.updater.update(html);
      if (!updated) return false;
      shown.failures.keep(updated.isStillFailed);
    } catch (error) {
      // The site's scripts may have done anything to the page.
      console.warn("The preview could not be updated in place.", error);
      return false;
    }
    this.reportFailures();
    this.options.onUpdate?.();
    return true;
  }

  private reportFailures(): void {
    this.options.onIslandFailures?.(this.shown?.failures.list() ?? []);
  }

  private async load({ html, path, series }: Page): Promise<Loaded> {
    const frame = document.createElement("iframe");
    const failures = new IslandFailures();
    frame.title = this.options.title;
    frame.className = "loading";
    frame.setAttribute("sandbox", SANDBOX);
    if (this.options.isThumbnail) {
      frame.tabIndex = -1;
      frame.setAttribute("scrolling", "no");
    }
    // Writing into a document gives it a real `location`, which htmx needs and `srcdoc` lacks. It
    // has to be a loaded one: a frame's initial `about:blank` reports no navigations.
    frame.src = URL.createObjectURL(new Blob([], { type: "text/html" }));
    const isBlank = loadOf(frame);
    this.host.append(frame);
    await isBlank;
    // A document that is opened during the `load` event gets no such event of its own.
    await pause(0);
    URL.revokeObjectURL(frame.src);

    const [inner, view] = [frame.contentDocument, frame.contentWindow as FrameWindow | null];
    if (!inner || !view) return { frame, failures };
    inner.open();
    view.history.replaceState(null, "", location.origin + path.replace(/^\/*/, "/"));
    guard(frame, this.options);
    mendPictures(view);
    followSectionClicks(view, (clicked) => this.options.onSectionClick?.(clicked));
    view.addEventListener(ISLAND_FAILED, (event) => {
      failures.add((event as CustomEvent<IslandFailure>).detail);
      this.reportFailures();
    });
    const updater = series && new Updater(view, html);
    const isLoaded = Promise.race([loadOf(frame), stylesOf(frame)]);
    const markup = withoutAutofocus(html);
    inner.write(series ? withRuntime(markup, series.script) : markup);
    inner.close();
    await isLoaded;
    return { frame, failures, series: series?.name, updater };
  }

  private reveal(loaded: Loaded): void {
    const { frame } = loaded;
    const { contentDocument: inner, contentWindow: view } = frame;
    if (!inner || !view) return void frame.remove();
    const earlier = this.shown?.frame.contentDocument?.defaultView;
    if (earlier)
      view.scrollTo({ left: earlier.scrollX, top: earlier.scrollY, behavior: "instant" });
    this.shown?.frame.remove();
    this.shown = loaded;
    frame.className = "shown";
    this.reportFailures();
    this.options.onShow?.(inner);
  }
}

function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

function loadOf(frame: HTMLIFrameElement): Promise<unknown> {
  return new Promise((resolve) => frame.addEventListener("load", resolve, { once: true }));
}

/** Resolves for a document that is slow to load, once it is fit to be seen. */
async function stylesOf(frame: HTMLIFrameElement): Promise<void> {
  for (let waited = 0; waited < STYLE_PATIENCE_MS; waited += POLL_MS) {
    await pause(POLL_MS);
    const inner = frame.contentDocument;
    if (!inner) return;
    // A written document calls itself complete while its stylesheets are still on their way.
    const links = [...inner.querySelectorAll<HTMLLinkElement>("link[rel=stylesheet]")];
    const isStyled = inner.readyState !== "loading" && links.every(({ sheet }) => sheet);
    if (isStyled && waited >= IMAGE_PATIENCE_MS) return;
  }
}
