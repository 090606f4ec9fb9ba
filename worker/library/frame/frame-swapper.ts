// Shows one document after another without a flash: each loads in a hidden frame, takes over the
// scroll position, and only then replaces the one before.

import { type FrameEvents, guard, withoutAutofocus } from "./guards.ts";
import { mendPictures } from "./pictures.ts";

export interface Page {
  html: string;
  /** What the document's scripts see as their path. */
  path: string;
}

export interface FrameOptions extends FrameEvents {
  title: string;
  /** A thumbnail neither scrolls nor is a stop for the Tab key. */
  isThumbnail: boolean;
  onShow?(document: Document): void;
}

/** No top navigation, pop-ups, alerts or downloads. */
const SANDBOX = "allow-scripts allow-same-origin allow-forms";
/** How long a slow image may hold a document back. */
const IMAGE_PATIENCE_MS = 1000;
/** The same for stylesheets and scripts, without which it would look wrong. */
const STYLE_PATIENCE_MS = 10_000;
const POLL_MS = 100;

export class FrameSwapper {
  private shown?: HTMLIFrameElement;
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
      this.reveal(await this.load(loaded));
    }
    this.isLoading = false;
  }

  private async load({ html, path }: Page): Promise<HTMLIFrameElement> {
    const frame = document.createElement("iframe");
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

    const { contentDocument: inner, contentWindow: view } = frame;
    if (!inner || !view) return frame;
    inner.open();
    view.history.replaceState(null, "", location.origin + path.replace(/^\/*/, "/"));
    guard(frame, this.options);
    mendPictures(view as Window & typeof globalThis);
    const isLoaded = Promise.race([loadOf(frame), stylesOf(frame)]);
    inner.write(withoutAutofocus(html));
    inner.close();
    await isLoaded;
    return frame;
  }

  private reveal(frame: HTMLIFrameElement): void {
    const { contentDocument: inner, contentWindow: view } = frame;
    if (!inner || !view) return void frame.remove();
    const earlier = this.shown?.contentDocument?.defaultView;
    if (earlier)
      view.scrollTo({ left: earlier.scrollX, top: earlier.scrollY, behavior: "instant" });
    this.shown?.remove();
    this.shown = frame;
    frame.className = "shown";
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
