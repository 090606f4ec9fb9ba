// Once a page has loaded, `document.write` empties it. For a script that an update runs, it puts
// the markup after that script, as it does while a page loads.

const writers = new WeakSet<Element>();

/** The morph removes what such a script wrote, so it has to run again. */
export function hasWritten(script: Element): boolean {
  return writers.has(script);
}

/** `onScript` gets each script that is written, before it can run. */
export function redirectWrites(
  page: Document,
  isUpdated: () => boolean,
  onScript: (script: Element) => void,
): void {
  const { open, write } = page;
  const streams = new WeakMap<Element, (markup: string) => void>();
  page.write = (...texts) => {
    const script = page.currentScript as HTMLScriptElement | null;
    if (script) writers.add(script);
    if (!isUpdated()) return write.apply(page, texts);
    // These have no place in a page that loads, either.
    if (!script || (script.src && (script.async || script.defer))) return;
    const stream = streams.get(script) ?? streamAfter(script, onScript);
    streams.set(script, stream);
    stream(texts.join(""));
  };
  page.writeln = (...texts) => page.write(...texts, "\n");
  page.open = ((...args) => (isUpdated() ? page : Reflect.apply(open, page, args))) as typeof open;
}

/** A parser goes on filling the elements that are open, even after they have moved to the page. */
function streamAfter(
  script: Element,
  onScript: (script: Element) => void,
): (markup: string) => void {
  const end = script.ownerDocument.createTextNode("");
  script.after(end);
  const aside = script.ownerDocument.implementation.createHTMLDocument();
  // Any markup may stand in a template, such as the rows of a table.
  aside.write("<!DOCTYPE html><template>");
  const { content } = aside.querySelector("template") as HTMLTemplateElement;
  let last: Element | null = null;
  return (markup) => {
    const earlier = new Set(last?.querySelectorAll("script"));
    aside.write(markup);
    for (const root of [last, content]) {
      for (const each of root?.querySelectorAll("script") ?? []) {
        if (!earlier.has(each)) onScript(each);
      }
    }
    last = content.lastElementChild ?? last;
    end.before(content);
  };
}
