// What a preview draws, so that its frame can centre it or say that it is empty.

export interface Content {
  height: number;
  background: string;
  isBlank: boolean;
}

const TRANSPARENT = "rgba(0, 0, 0, 0)";

/**
 * Reports now, on each change of size, and when the returned function is called. The observers are
 * the frame's own, so they end with it.
 */
export function followContent(inner: Document, report: (content: Content) => void): () => void {
  const view = inner.defaultView;
  if (!view || !inner.body) return () => {};
  let isBlank = false;

  const isInView = (element: Element): boolean => {
    const { top, bottom, height } = element.getBoundingClientRect();
    return height > 0 && bottom > 0 && top < view.innerHeight;
  };
  const measure = (): void => {
    const { documentElement: root, body } = inner;
    if (!inner.defaultView || !body) return;
    const colors = [root, body].map((element) => view.getComputedStyle(element).backgroundColor);
    const background = colors.find((color) => color !== TRANSPARENT) ?? "#fff";
    isBlank = ![...body.querySelectorAll("*")].some(isInView);
    report({ height: root.offsetHeight, background, isBlank });
  };
  // Something fixed, such as a dialog, can appear with no change of size.
  const measureIfBlank = (): void => {
    if (isBlank) measure();
  };
  const changes = { subtree: true, childList: true, attributes: true };
  new view.MutationObserver(measureIfBlank).observe(inner.body, changes);
  new view.ResizeObserver(measure).observe(inner.documentElement);
  for (const type of ["transitionend", "animationend"]) view.addEventListener(type, measureIfBlank);
  measure();
  return measure;
}
