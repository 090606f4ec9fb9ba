// Sections, as they stand in a document.

export const SECTION = "section[data-manifest-key]";

export function moduleOf(section: HTMLElement): string {
  return section.dataset.manifestKey ?? "";
}

/** The nearest section around a node. */
export function sectionAround(node: Node): HTMLElement | null {
  return node.parentElement?.closest<HTMLElement>(SECTION) ?? null;
}

/** The sections in a section or a body, without those within them. */
export function sectionsIn(root: Element): HTMLElement[] {
  const own = root.closest(SECTION);
  const all = [...root.querySelectorAll<HTMLElement>(SECTION)];
  return all.filter((section) => sectionAround(section) === own);
}
