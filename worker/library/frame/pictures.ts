// Keeps a preview's pictures whole. One that cannot load gets a placeholder of its size, and one
// on this origin is not asked of an optimiser, which could not reach it.

import type { FrameWindow } from "./guards.ts";
import { localOriginal, mapSrcset, placeholder, type Size, sizeIn } from "./picture-urls.ts";

const PICTURES = "img,picture>source";

/** Call it after `document.open()`, which removes listeners. */
export function mendPictures(view: FrameWindow): void {
  const { document: inner } = view;
  /** Known, so that a picture that is drawn again does not flash. */
  const failed = new Set<string>();
  /** The original that an element was given, and the size that its optimiser was asked for. */
  const crops = new WeakMap<Element, Size & { url: string }>();
  const cropOf = (element: Element, url: string): Size =>
    crops.get(element)?.url === fileOf(url) ? (crops.get(element) as Size) : {};
  const cropped = new WeakSet<Element>();

  const mendedUrl = (written: string, element: Element): string => {
    const url = URL.parse(written, inner.baseURI);
    if (!url || url.protocol === "data:") return written;
    const asked = sizeIn(url.href);
    if (failed.has(fileOf(url.href))) {
      return placeholder([cropOf(element, url.href), asked, ...sizesOf(element)]);
    }
    const original = localOriginal(url);
    if (original) crops.set(element, { ...asked, url: fileOf(original) });
    return original ?? written;
  };
  const mend = (element: Element): void => {
    for (const name of ["srcset", "src"]) {
      const written = element.getAttribute(name);
      if (!written) continue;
      const mendOne = (url: string): string => mendedUrl(url, element);
      const mended = name === "src" ? mendOne(written) : mapSrcset(written, mendOne);
      if (mended !== written) element.setAttribute(name, mended);
    }
  };
  const mendWithin = (element: Element): void => {
    if (element.matches(PICTURES)) mend(element);
    else element.querySelectorAll(PICTURES).forEach(mend);
  };

  const onError = (image: HTMLImageElement): void => {
    const url = image.currentSrc;
    // The site's own handler goes first, and may have a picture to fall back on.
    view.setTimeout(() => {
      if (!image.complete || image.naturalWidth > 0 || image.currentSrc !== url) return;
      failed.add(fileOf(url));
      if (url) mendWithin(image.closest("picture") ?? image);
      else image.src = placeholder(sizesOf(image));
    });
  };
  const onLoad = (image: HTMLImageElement): void => {
    const { width, height } = cropOf(sourceOf(image, view), image.currentSrc);
    if (!(width && height) && !cropped.has(image)) return;
    const { aspectRatio, objectFit } = view.getComputedStyle(image);
    if (objectFit === "fill") image.style.objectFit = "cover";
    if (!aspectRatio.startsWith("auto") && !cropped.has(image)) return;
    image.style.aspectRatio = width && height ? `${width} / ${height}` : "";
    cropped.add(image);
  };
  for (const [type, listener] of Object.entries({ error: onError, load: onLoad })) {
    const onEvent = ({ target }: Event): void => {
      if ((target as Element).localName === "img") listener(target as HTMLImageElement);
    };
    inner.addEventListener(type, onEvent, { capture: true });
  }

  new view.MutationObserver((changes) => {
    for (const { type, target, addedNodes } of changes) {
      for (const node of type === "attributes" ? [target] : addedNodes) {
        if (node.nodeType === Node.ELEMENT_NODE) mendWithin(node as Element);
      }
    }
  }).observe(inner, { subtree: true, childList: true, attributeFilter: ["src", "srcset"] });
}

/** `currentSrc` does not always have the fragment. */
function fileOf(url: string): string {
  return url.replace(/#.*/, "");
}

/** The `<source>` that an image shows, else the image itself. */
function sourceOf(image: HTMLImageElement, view: Window): Element {
  const sources = image.closest("picture")?.querySelectorAll("source") ?? [];
  return [...sources].find(({ media }) => view.matchMedia(media).matches) ?? image;
}

/** What its attributes say, and for a `<source>` then those of its `<img>`. */
function sizesOf(element: Element): Size[] {
  const image = element.closest("picture")?.querySelector("img");
  return [element, image ?? element].map((each) => ({
    width: Number(each.getAttribute("width")) || undefined,
    height: Number(each.getAttribute("height")) || undefined,
  }));
}
