// Lazy and Deferred: triggers that fire by themselves.

import { loadPartial } from "./load.ts";

const armed = new WeakSet<Element>();

export function armTriggers(): void {
  for (const trigger of document.querySelectorAll<HTMLElement>("[data-partial-on][f-partial]")) {
    if (!armed.has(trigger)) arm(trigger);
    armed.add(trigger);
  }
}

function arm(trigger: HTMLElement): void {
  const { partialOn: occasion, partialAmount: amount } = trigger.dataset;
  // Another partial may have replaced it meanwhile.
  const isWanted = (): boolean => trigger.isConnected;
  const fire = (): void => {
    const url = new URL(trigger.getAttribute("f-partial") ?? "", location.href);
    if (isWanted()) loadPartial(url, { trigger, isWanted }).catch(console.error);
  };
  const fireLater = (): void => void setTimeout(fire, Number(amount));

  if (occasion === "load") fireLater();
  else if (occasion === "scroll") addEventListener("scroll", fireLater, { once: true });
  else whenNear(trigger, fire, amount);
}

function whenNear(element: Element, act: () => void, marginPx = "200"): void {
  const observer = new IntersectionObserver(
    (changes) => {
      if (!changes.some(({ isIntersecting }) => isIntersecting)) return;
      observer.disconnect();
      act();
    },
    { rootMargin: `${marginPx}px` },
  );
  observer.observe(element);
}
