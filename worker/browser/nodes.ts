// Small operations on runs of sibling nodes.

const DOCUMENT_POSITION_FOLLOWING = 4;
export const SHOW_COMMENT = 128;

/** Two siblings, and all that lies between them. */
export interface Bounds {
  start: ChildNode;
  end: ChildNode;
}

export function nodesOf({ start, end }: Bounds): ChildNode[] {
  const nodes: ChildNode[] = [];
  for (let node: ChildNode | null = start; node; node = node === end ? null : node.nextSibling) {
    nodes.push(node);
  }
  return nodes;
}

export function contentOf(bounds: Bounds): ChildNode[] {
  return nodesOf(bounds).slice(1, -1);
}

export function remove(nodes: Iterable<ChildNode>): void {
  // A button named `remove` hides its form's method.
  for (const node of nodes) node.parentNode?.removeChild(node);
}

export function matches(node: Node, selector: string): node is Element {
  return (node as Element).matches?.(selector);
}

export function follows(node: Node, earlier: Node): number {
  return earlier.compareDocumentPosition(node) & DOCUMENT_POSITION_FOLLOWING;
}

/** Where the browser can, nodes that are on the page keep their state: a frame does not reload. */
export function place(nodes: Node[], parent: Node, before: Node | null): void {
  for (const node of nodes) {
    try {
      (parent as Node & { moveBefore: Node["insertBefore"] }).moveBefore(node, before);
    } catch {
      parent.insertBefore(node, before);
    }
  }
}

export function keepingFocus(change: () => void): void {
  const focused = document.activeElement as HTMLElement;
  change();
  if (document.activeElement === document.body) focused.focus({ preventScroll: true });
}

export function parseDocument(html: string): Document {
  // With scripts off, an image in one of these would end the head early.
  const safe = html.replace(/^.*?<\/head>/s, (head) =>
    head.replace(/<noscript.*?<\/noscript>/gs, ""),
  );
  const parsed = new DOMParser().parseFromString(safe, "text/html");
  // Parsed apart from the page, these hold real elements, which would load on it.
  remove(parsed.querySelectorAll("noscript *"));
  return parsed;
}
