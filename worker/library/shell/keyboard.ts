// Shortcuts. None applies while the user types in a field.

import { shownEntries } from "../state/filters.ts";
import { hrefOf, navigate, openName, setParameters } from "../state/route.ts";

const SHORTCUTS: Record<string, () => void> = {
  "/": () => document.querySelector<HTMLElement>(".search input")?.focus(),
  Escape: () => navigate(hrefOf()),
  "[": () => openNeighbour(-1),
  "]": () => openNeighbour(1),
  "1": () => chooseDevice("mobile"),
  "2": () => chooseDevice("tablet"),
  "3": () => chooseDevice("desktop"),
};

function chooseDevice(device: string): void {
  if (openName.value) setParameters({ device });
}

function openNeighbour(step: number): void {
  const entries = shownEntries.value;
  const neighbour = entries[entries.findIndex(({ name }) => name === openName.value) + step];
  if (neighbour) navigate(hrefOf(neighbour));
}

/** The link that an arrow key leads to, among the cards or in the tree. */
function linkTowards(key: string, from: HTMLElement): HTMLElement | undefined {
  const selector = [".card-link", ".tree details[open] a"].find((each) => from.matches(each));
  if (!selector) return undefined;
  const links = [...document.querySelectorAll<HTMLElement>(selector)];
  const index = links.indexOf(from);
  const left = (link: Element): number => link.getBoundingClientRect().left;
  const isInColumn = (link: Element): boolean => Math.abs(left(link) - left(from)) < 8;
  switch (key) {
    case "ArrowLeft":
      return links[index - 1];
    case "ArrowRight":
      return links[index + 1];
    case "ArrowUp":
      return links.slice(0, index).findLast(isInColumn);
    case "ArrowDown":
      return links.slice(index + 1).find(isInColumn);
    case "Home":
      return links[0];
    case "End":
      return links.at(-1);
    default:
      return undefined;
  }
}

export function followKeyboard(): void {
  addEventListener("keydown", (event) => {
    const target = event.target as HTMLElement;
    const isCommand = event.metaKey || (event.ctrlKey && !event.getModifierState("AltGraph"));
    if (isCommand || target.closest("dialog")) return;
    if (target.matches("input, textarea, select")) {
      if (event.key === "Escape" && !target.closest(".search")) target.blur();
      return;
    }
    const link = event.altKey ? undefined : linkTowards(event.key, target);
    const shortcut = SHORTCUTS[event.key];
    if (!link && !shortcut) return;
    event.preventDefault();
    shortcut?.();
    link?.focus({ preventScroll: true });
    (link?.closest(".card") ?? link)?.scrollIntoView({ block: "nearest" });
  });
}
