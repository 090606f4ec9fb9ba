// Keeps a preview's pictures whole. One that cannot load gets a placeholder of its size, and one
// on this origin is not asked of an optimiser, which could not reach it.

import type { FrameWindow } from "./guards.ts";
import { localOriginal, mapSrcset, placeholder, type Size, sizeIn } from "./picture-urls.ts";

const PICTURES = "img,picture>source";
const ATTRIBUTES = ["src", "srcset", "width", "height"];

interface Mending {
  name: string;
  written: string;
  mended: string;
}

type Style = [name: string, value: string];

/** Call it after `document.open()`, which removes listeners. */
export function mendPictures(view: FrameWindow): void {
  const { document: inner } = view;
  /** Known, so that a picture that is drawn again does not flash. */
  const failed = new Set<string>();
  /** The original that an element was given, and the size that its optimiser was asked for. */
  const crops = new WeakMap<Element, Size & { url: string }>();
  const cropOf = (element: Element, url: string): Size =>
    crops.get(element)?.url === fileOf(url) ? (crops.get(element) as Size) : {};
  /** What an element's attributes were before they were mended. */
  const mendings = new WeakMap<Element, Mending[]>();
  /** The styles that an image was given for its crop. */
  const cropStyles = new WeakMap<Element, Style[]>();

  const mendedUrl = (written: string, element: Element): string => {
    const url = URL.parse(written, inner.baseURI);
    const href = url?.href ?? written;
    const original = url?.protocol.startsWith("http") ? localOriginal(url) : undefined;
    if (failed.has(fileOf(original ?? href))) {
      return placeholder([sizeIn(href), sizeIn(original ?? ""), ...sizesOf(element)]);
    }
    if (original) crops.set(element, { ...sizeIn(href), url: fileOf(original) });
    return original ?? written;
  };
  const mend = (element: Element): void => {
    const earlier = mendings.get(element);
    const mendOne = (url: string): string => mendedUrl(url, element);
    crops.delete(element);
    const latest = ["srcset", "src"].flatMap((name) => {
      const value = element.getAttribute(name);
      if (!value) return [];
      const written =
        earlier?.find((each) => each.name === name && each.mended === value)?.written ?? value;
      const mended = name === "src" ? mendOne(written) : mapSrcset(written, mendOne);
      if (mended !== value) element.setAttribute(name, mended);
      return { name, written, mended };
    });
    mendings.set(element, latest);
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
    const { style } = image;
    for (const [name, value] of cropStyles.get(image) ?? []) {
      if (style.getPropertyValue(name) === value) style.removeProperty(name);
    }
    const styles = stylesToCrop(image, cropOf(sourceOf(image, view), image.currentSrc), view);
    for (const [name, value] of styles) style.setProperty(name, value);
    cropStyles.set(image, styles);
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
  }).observe(inner, { subtree: true, childList: true, attributeFilter: ATTRIBUTES });
}

/** `currentSrc` does not always have the fragment. */
function fileOf(url: string): string {
  return url.replace(/#.*/, "");
}

/** The site's own styles go first. */
function stylesToCrop(image: Element, { width, height }: Size, view: Window): Style[] {
  if (!width || !height) return [];
  const { aspectRatio, objectFit } = view.getComputedStyle(image);
  const styles: Style[] = [];
  if (objectFit === "fill") styles.push(["object-fit", "cover"]);
  if (aspectRatio.startsWith("auto")) styles.push(["aspect-ratio", `${width} / ${height}`]);
  return styles;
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
    width: pixelsOf(each.getAttribute("width")),
    height: pixelsOf(each.getAttribute("height")),
  }));
}

function pixelsOf(attribute: string | null): number | undefined {
  return Number(attribute?.replace(/px$/, "")) || undefined;
}
