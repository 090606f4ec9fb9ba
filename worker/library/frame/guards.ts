// Keeps a preview's scripts from acting on the library around it. This is manners, not security:
// the site's scripts have the library's origin wherever they run.

export type FrameWindow = Window & typeof globalThis & { navigation?: EventTarget };

export interface FrameEvents {
  /** A link or a script wanted another page. */
  onLeave?(url: string, isClicked: boolean): void;
  /** A click that meant nothing to the preview. */
  onIdleClick?(): void;
}

const PAGE_LINKS = "a[href]:is([f-client-nav],[f-client-nav] *):not([f-partial])";
const CONTROLS = "button,input,select,textarea,label,summary,[hx-get],[hx-post],[onclick]";

/** Call it after `document.open()`, which removes listeners, and before any script is written. */
export function guard(frame: HTMLIFrameElement, events: FrameEvents): void {
  const view = frame.contentWindow as FrameWindow;
  keepInPlace(view, events);
  keepFocusOutside(view, frame);
  // A site's service worker would come to serve the library too.
  const workers = view.navigator.serviceWorker;
  if (workers) workers.register = () => new Promise(() => {});
}

function keepInPlace(view: FrameWindow, { onLeave, onIdleClick }: FrameEvents): void {
  // A frame shares the Back button with the library.
  view.history.pushState = view.history.replaceState;
  for (const method of ["back", "forward", "go"] as const) view.history[method] = () => {};

  const onClick = (event: MouseEvent): void => {
    const target = event.target as Element;
    if (event.defaultPrevented) return;
    const link = target.closest?.<HTMLAnchorElement>("a[href]");
    if (link?.protocol === "javascript:") return;
    if (!link) {
      if (event.isTrusted && !target.closest?.(CONTROLS)) onIdleClick?.();
      return;
    }
    event.preventDefault();
    const href = link.getAttribute("href") ?? "";
    if (!href.startsWith("#")) onLeave?.(link.href, event.isTrusted);
    // Replacing keeps `:target` working, with no step in the history.
    else view.location.replace(link.href);
  };
  view.addEventListener("click", onClick);
  // The script for partials would follow these before the click reaches the window.
  view.document.addEventListener("click", (event) => {
    if ((event.target as Element).closest?.(PAGE_LINKS)) onClick(event);
  });
  view.addEventListener("submit", (event) => {
    const form = event.target as HTMLFormElement;
    if (event.defaultPrevented || form.getAttribute("method") === "dialog") return;
    event.preventDefault();
    onLeave?.(new URL(form.getAttribute("action") ?? "", view.location.href).href, false);
  });
  view.navigation?.addEventListener("navigate", (event) => {
    const { destination } = event as Event & {
      destination: { url: string; sameDocument: boolean };
    };
    if (destination.sameDocument) return;
    event.preventDefault();
    onLeave?.(destination.url, false);
  });
}

/** Until the user goes into the frame, it can neither take the focus nor scroll the library. */
function keepFocusOutside(view: FrameWindow, frame: HTMLIFrameElement): void {
  const isEntered = (): boolean => document.activeElement === frame;
  const methods: [object, string][] = [
    [view, "focus"],
    [view.HTMLElement.prototype, "focus"],
    [view.SVGElement.prototype, "focus"],
    [view.HTMLInputElement.prototype, "select"],
    [view.HTMLTextAreaElement.prototype, "select"],
    [view.Element.prototype, "scrollIntoView"],
  ];
  for (const [owner, name] of methods) {
    const original = Reflect.get(owner, name);
    Reflect.set(owner, name, function (this: unknown, ...args: unknown[]) {
      if (isEntered()) Reflect.apply(original, this, args);
    });
  }
  // A dialog has to open, and opening moves the focus.
  const dialog = view.HTMLDialogElement.prototype;
  for (const name of ["show", "showModal"] as const) {
    const original = dialog[name];
    dialog[name] = function (this: HTMLDialogElement) {
      const earlier = isEntered() ? undefined : (document.activeElement as HTMLElement | null);
      original.call(this);
      if (earlier === document.body) frame.blur();
      else earlier?.focus({ preventScroll: true });
    };
  }
  view.addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || event.defaultPrevented) return;
    frame.blur();
    window.focus();
  });
}

export function withoutAutofocus(html: string): string {
  if (!/autofocus/i.test(html)) return html;
  const parsed = new DOMParser().parseFromString(html, "text/html");
  removeAutofocus(parsed);
  return `<!DOCTYPE html>${parsed.documentElement.outerHTML}`;
}

export function removeAutofocus(parsed: Document): void {
  for (const each of parsed.querySelectorAll("[autofocus]")) each.removeAttribute("autofocus");
}
